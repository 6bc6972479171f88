// Calibrate: choose the wearer, and follow the robot's cues.

import { $, element, setChildren, setOptions, setText } from "./dom.js";
import { display } from "./flasher.js";
import { robot } from "./robot.js";
import { likelyParadigm } from "./setup.js";
import { flashes, setStage } from "./stage.js";
import { PARADIGMS, paradigmPairs } from "./words.js";

export function startCalibrate(options) {
  const choice = $("calibrate-paradigm");
  setOptions(choice, paradigmPairs());
  choice.onchange = () => {
    $("trials").value = options.paradigms[choice.value].trials;
    $("trials-label").hidden = PARADIGMS[choice.value].fixed_trials;
  };
  choice.value = likelyParadigm(options);
  choice.onchange();
  $("setup-paradigm").addEventListener("change", (event) => {
    choice.value = event.target.value;
    choice.onchange();
  });

  $("wearer").onfocus = async () => {
    const { wearers } = await (await robot.get("library")).json();
    setChildren($("wearers"), wearers, (value) => element("option", { value }));
  };
  $("wearer-form").onsubmit = async (event) => {
    event.preventDefault();
    if (await robot.act("wearer", { name: $("wearer").value })) $("wearer").value = "";
  };
  $("calibrate").onclick = async () => {
    if (flashes(choice.value) && !(await display.prepare())) return;
    const trials = Number($("trials").value);
    if (await robot.act("calibrate", { paradigm: choice.value, trials })) $("pause").focus();
  };
  $("pause").onclick = async () => {
    const { paused, paradigm } = robot.status.calibration;
    if (paused && flashes(paradigm) && !(await display.prepare())) return;
    robot.act("calibration", { action: paused ? "resume" : "pause" });
  };
  $("end-calibration").onclick = () => robot.act("calibration", { action: "end" });

  return ({ calibration, wearer, settings }) => {
    $("calibration-start").hidden = Boolean(calibration);
    $("calibration-run").hidden = !calibration;
    setText($("wearing"), wearer);
    const missing = options.paradigms[choice.value].montage.filter((n) => !settings.channels.includes(n));
    const warning = missing.length ? ` ⚠ This works best with ${missing.join(", ")}, which the robot does not have. See Set-up.` : "";
    setText($("calibration-about"), (PARADIGMS[choice.value]?.calibration ?? "") + warning);
    if (calibration) showCalibration(calibration);
  };
}

function showCalibration({ paradigm, prompt, cue, target, progress, remaining_s, paused }) {
  const seconds = Math.ceil(remaining_s);
  setText($("prompt"), paused || prompt);
  setText($("cue"), paused ? "❚❚" : (PARADIGMS[paradigm].symbols[cue] ?? (target || prompt === "Break" ? "" : "+")));
  setText($("remaining"), `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")} to go`);
  setText($("pause"), paused ? "Resume" : "Pause");
  $("progress").value = progress;
  setStage($("calibration-stage"), paradigm, target);
}
