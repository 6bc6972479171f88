// Drive: arming, and what the robot sees and is making of the wearer's signal.

import { startCamera } from "./camera.js";
import { isStopped, mayDrive } from "./cards.js";
import { clock } from "./clock.js";
import { $, element, hasKeyboard, mark, setChildren, setOptions, setText, setValue } from "./dom.js";
import { showAnswer, showEvidence, showRanges } from "./evidence.js";
import { display } from "./flasher.js";
import { startManual } from "./manual.js";
import { robot } from "./robot.js";
import { flashes, setStage } from "./stage.js";
import { PARADIGMS, capital } from "./words.js";

export async function armByEeg() {
  if (flashes(robot.status.model?.paradigm) && !(await display.prepare())) return false;
  return robot.act("arm", { mode: "eeg" });
}

export function startDrive(options) {
  const parts = [showControls, showHow, showProgress, showAnswer, showEvidence, showRanges, startManual(), startCamera()];
  $("controller").onchange = () => robot.act("settings", { controller: $("controller").value });
  setOptions($("colour"), options.colours.map((name) => [name, name]));
  $("colour").onchange = () => robot.act("settings", { colour: $("colour").value });
  $("arm-eeg").onclick = armByEeg;
  $("arm-manual").onclick = () => robot.act("arm", { mode: "manual" });
  $("frame").onclick = () => robot.act("frame");
  $("allow-flashes").onclick = () => display.prepare();

  return (status) => {
    showSettings(status, options);
    for (const show of parts) show(status);
  };
}

const isAsleep = ({ sleep }) => Boolean(sleep) && sleep.state !== "awake";
const paradigmOf = ({ mode, model }) => (mode && mode !== "eeg" ? null : model?.paradigm);

function showControls(status) {
  const { armed, model, controller, listening, sleep } = status;
  const paradigm = paradigmOf(status);
  $("arm-eeg").hidden = $("arm-manual").hidden = armed;
  $("arm-eeg").disabled = !isStopped(status) || !mayDrive(status) || !model;
  $("arm-manual").disabled = !isStopped(status) || !mayDrive(status);
  const takesCodes = PARADIGMS[paradigm]?.framed && !controller.by_switch;
  setText($("frame"), takesCodes && !isAsleep(status) ? "Start a code" : "Wake it");
  $("frame").hidden = !armed || !(takesCodes || isAsleep(status));
  $("frame").disabled = !mayDrive(status) || (!isAsleep(status) && (listening || !controller.waiting));
  $("allow-flashes").hidden = !flashes(paradigm) || display.consented || !mayDrive(status);
  setStage($("drive-stage"), paradigm, sleep?.cue);
}

function showSettings(status, { controllers, about_controllers }) {
  const { model, controller, settings } = status;
  const listed = Object.values(PARADIGMS).flatMap((paradigm) => paradigm.controllers);
  const suits = (name) => !model || !listed.includes(name) || PARADIGMS[model.paradigm].controllers.includes(name);
  setOptions($("controller"), [
    ["auto", "Whichever suits the model"],
    ...controllers.map((name) => [name, capital(name) + (suits(name) ? "" : " (not for this model)")]),
  ]);
  setValue($("controller"), settings.controller);
  setText($("controller-about"), about_controllers[controller.name] ?? "");
  $("errand").hidden = !controller.fetches;
  setValue($("colour"), settings.colour);
  for (const id of ["controller", "colour", "teach"]) $(id).disabled = !isStopped(status);
}

function showHow(status) {
  const { mode, controller, listening } = status;
  const paradigm = paradigmOf(status);
  const words = PARADIGMS[paradigm]?.driving ?? {};
  let how = (!listening && words[controller.name]) || words[""] || "";
  if (mode === "manual") how = hasKeyboard() ? "Hold a button or an arrow key." : "Hold a button. Let go to stop.";
  setText($("how"), how);
  $("how").hidden = !how || isAsleep(status);
  $("display").hidden = !flashes(paradigm) || !clock.aligned;
  if (!$("display").hidden) {
    const rate = `Display ${Math.round(1000 / display.frameMs)} Hz`;
    setText($("display"), `${rate}, clocks within ${Math.ceil(clock.doubtMs)} ms, ${display.discarded} late flashes discarded.`);
  }
}

function showProgress(status) {
  const { armed, mode, model, controller, listening, bit, stimulus, sleep } = status;
  let doing = mode === "manual" ? "Driving by hand" : capital(controller.state);
  if (listening && !stimulus) doing = bit === null ? "Listening: keep your eyes open" : `Bit ${bit + 1} of 4`;
  if (isAsleep(status)) doing = sleep.prompt;
  $("doing").hidden = !armed && !sleep;
  const symbol = sleep?.state === "waking" && PARADIGMS[model?.paradigm]?.symbols[sleep.cue];
  $("waking-cue").hidden = !symbol;
  setText($("waking-cue"), symbol || "");
  $("waking").hidden = sleep?.state !== "waking";
  $("waking").value = sleep?.progress ?? 0;
  setText($("doing"), doing);
  $("choices").hidden = !controller.choices.length;
  setChildren($("choices"), controller.choices, (way) => element("li", {}, capital(way)));
  controller.choices.forEach((way, i) => mark($("choices").children[i], "aria-current", way === controller.offer));
}
