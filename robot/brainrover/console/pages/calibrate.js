// Calibrate: choose the wearer, and follow the robot's cues.

import { isStopped, mayDrive, redraw } from "./cards.js";
import { $, element, setChildren, setOptions, setText } from "./dom.js";
import { display } from "./flasher.js";
import { robot } from "./robot.js";
import { likelyParadigm } from "./setup.js";
import { flashes, setStage } from "./stage.js";
import { PARADIGMS, paradigmPairs, setWords } from "./words.js";

const EEG_BACK_MS = 2000; // a change of wearer starts the decoding afresh

const typedName = () => $("wearer").value.trim();

/** Makes the name on screen the wearer. Call it before anything that is kept under their name. */
export async function takeUpWearer() {
  if (!typedName()) return true;
  if (!(await robot.act("wearer", { name: typedName(), restore: true }))) return false;
  $("wearer").value = "";
  await robot.until(({ readiness }) => readiness !== "searching", EEG_BACK_MS);
  return true;
}

export function startCalibrate(options) {
  const choice = $("calibrate-paradigm");
  setOptions(choice, paradigmPairs());
  choice.onchange = () => {
    const { trials, fewest_trials, fixed_trials } = PARADIGMS[choice.value];
    Object.assign($("trials"), { value: trials, min: fewest_trials });
    $("trials-label").hidden = fixed_trials;
    $("calibration-choices").replaceChildren(...Object.entries(PARADIGMS[choice.value].choices).map(choiceField));
  };
  choice.value = likelyParadigm(options);
  choice.onchange();
  $("setup-paradigm").addEventListener("change", (event) => {
    choice.value = event.target.value;
    choice.onchange();
  });

  $("wearer").oninput = redraw;
  $("wearer").onfocus = async () => {
    const { wearers } = await robot.json("library").catch(() => ({ wearers: [] }));
    setChildren($("wearers"), wearers, (value) => element("option", { value }));
  };
  $("wearer-form").onsubmit = (event) => {
    event.preventDefault();
    takeUpWearer();
  };
  $("calibrate").onclick = async () => {
    const [paradigm, trials] = [choice.value, Number($("trials").value)];
    if (!(await takeUpWearer())) return;
    const choices = Object.fromEntries([...$("calibration-choices").querySelectorAll("input")].map((input) => [input.name, Number(input.value)]));
    if (flashes(paradigm) && !(await display.prepare(paradigm))) return;
    if (await robot.act("calibrate", { paradigm, trials, choices })) $("pause").focus({ preventScroll: true });
  };
  $("pause").onclick = async () => {
    const { paused, paradigm } = robot.status.calibration;
    if (paused && flashes(paradigm) && !(await display.prepare(paradigm))) return;
    robot.act("calibration", { action: paused ? "resume" : "pause" });
  };
  $("end-calibration").onclick = () => robot.act("calibration", { action: "end" });

  return (status) => {
    const { calibration, wearer, settings } = status;
    $("calibration-start").hidden = Boolean(calibration);
    $("calibration-run").hidden = !calibration;
    $("calibrate").disabled = $("change-wearer").disabled = !isStopped(status);
    $("pause").disabled = $("end-calibration").disabled = !mayDrive(status);
    setText($("wearing"), wearer);
    setText($("calibrating-for"), typedName() || wearer);
    const missing = PARADIGMS[choice.value].montage.filter((name) => !settings.channels.includes(name));
    const warning = missing.length ? ` ⚠ This works best with ${missing.join(", ")}, which the robot does not have. See Set-up.` : "";
    setText($("calibration-about"), PARADIGMS[choice.value].calibration + warning);
    if (calibration) showCalibration(calibration);
  };
}

function choiceField([name, { label, default: value, low: min, high: max }]) {
  return element("label", {}, label, element("input", { type: "number", name, value, min, max, step: "any" }));
}

function showCalibration({ paradigm, prompt, cue, target, progress, remaining_s, paused }) {
  const seconds = Math.ceil(remaining_s);
  setWords($("prompt"), paused || prompt);
  setText($("cue"), paused ? "❚❚" : (PARADIGMS[paradigm].symbols[cue] ?? (target || prompt === "Break" ? "" : "+")));
  setText($("remaining"), `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")} to go`);
  setText($("pause"), paused ? "Resume" : "Pause");
  $("progress").value = progress;
  setStage($("calibration-stage"), paused ? null : paradigm, target);
}
