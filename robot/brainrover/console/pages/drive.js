// Drive: arming, and what the robot sees and is making of the wearer's signal.

import { startCamera } from "./camera.js";
import { clock } from "./clock.js";
import { $, element, mark, setChildren, setOptions, setText, setValue } from "./dom.js";
import { display } from "./flasher.js";
import { startManual } from "./manual.js";
import { robot } from "./robot.js";
import { flashes, setStage } from "./stage.js";
import { PARADIGMS, capital } from "./words.js";

const FULL_RANGE_M = 2;
const OPEN_M = 3.5;

export async function armByEeg() {
  if (flashes(robot.status?.model?.paradigm) && !(await display.prepare())) return false;
  return robot.act("arm", { mode: "eeg" });
}

export function startDrive(options) {
  const showManual = startManual();
  const showCamera = startCamera();
  setOptions($("controller"), [
    ["auto", "Whichever suits the model"],
    ...options.controllers.map((name) => [name, capital(name)]),
  ]);
  $("controller").onchange = () => robot.act("settings", { controller: $("controller").value });
  setOptions($("colour"), options.colours.map((name) => [name, name]));
  $("colour").onchange = () => robot.act("settings", { colour: $("colour").value });
  $("arm-eeg").onclick = armByEeg;
  $("arm-manual").onclick = () => robot.act("arm", { mode: "manual" });
  $("frame").onclick = () => robot.act("frame");
  $("allow-flashes").onclick = () => display.prepare();

  return (status) => {
    showControls(status);
    showManual(status);
    showCamera(status);
    showProgress(status);
    const evidence = Object.entries(status.evidence).sort(); // it comes in the order of the flashes
    showBars($("evidence"), evidence.map(([name, value]) => [name, value, `${Math.round(value * 100)}%`]));
    showBars($("ranges"), Object.entries(status.ranges_m).map(([side, m]) => [side, (m ?? 0) / FULL_RANGE_M, rangeWords(m)]));
  };
}

function showControls({ armed, mode, model, controller, listening, calibration, settings }) {
  const paradigm = mode && mode !== "eeg" ? null : model?.paradigm;
  const busy = armed || Boolean(calibration);
  $("frame").hidden = !(armed && PARADIGMS[paradigm]?.framed);
  $("frame").disabled = listening || !controller.waiting;
  for (const id of ["arm-eeg", "arm-manual", "controller", "colour", "teach"]) $(id).disabled = busy;
  $("arm-eeg").hidden = !$("frame").hidden;
  $("allow-flashes").hidden = !flashes(paradigm) || display.consented;
  $("errand").hidden = controller.name !== "shared";
  setValue($("controller"), settings.controller);
  setValue($("colour"), settings.colour);
  setStage($("drive-stage"), paradigm);
  const words = PARADIGMS[paradigm]?.driving ?? {};
  const how = (!listening && words[controller.name]) || words[""] || "";
  setText($("how"), mode === "manual" ? "Hold a button or an arrow key." : how);
  $("display").hidden = !flashes(paradigm) || !clock.aligned;
  if (!$("display").hidden) {
    const rate = `Display ${Math.round(1000 / display.frameMs)} Hz`;
    setText($("display"), `${rate}, clocks within ${Math.ceil(clock.doubtMs)} ms, ${display.discarded} late flashes discarded.`);
  }
}

function showProgress({ controller, listening, bit, stimulus }) {
  const reading = listening && !stimulus;
  let doing = capital(controller.state);
  if (reading) doing = bit === null ? "Listening: keep your eyes open" : `Bit ${bit + 1} of 4`;
  setText($("doing"), doing);
  $("bits").hidden = !reading;
  [...$("bits").children].forEach((item, i) => mark(item, "aria-current", i === bit));
  $("choices").hidden = !controller.choices.length;
  setChildren($("choices"), controller.choices, (way) => element("li", {}, capital(way)));
  controller.choices.forEach((way, i) => mark($("choices").children[i], "aria-current", way === controller.offer));
}

function showBars(parent, rows) {
  setChildren(parent, rows.length ? rows.map(([name]) => name) : [null], (name) =>
    name === null
      ? element("p", { className: "hint" }, "None yet. It builds while you drive by EEG.")
      : element("label", {}, capital(name), element("progress", { max: 1 }), element("output", { ariaLive: "off" })));
  rows.forEach(([, value, words], i) => {
    parent.children[i].querySelector("progress").value = value;
    setText(parent.children[i].querySelector("output"), words);
  });
}

function rangeWords(metres) {
  if (metres === null) return "✗ silent";
  return metres > OPEN_M ? "open" : `${metres.toFixed(2)} m`;
}
