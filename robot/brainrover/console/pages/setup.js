// Set-up: where the electrodes go, and how good their signal is.

import { isStopped } from "./cards.js";
import { $, element, setChildren, setOptions, setText, setValue, whileShown } from "./dom.js";
import { drawHead } from "./head.js";
import { drawSpectrum, drawTraces } from "./plots.js";
import { robot } from "./robot.js";
import { capital, inWords, paradigmPairs, setWords } from "./words.js";

const PROBLEMS = { railed: "Overloaded", flat: "No signal", loss: "Samples lost", mains: "Mains hum", muscle: "Muscle noise", off: "Not on the skin" };

const isPlaced = (montage, { settings }) => montage.every((name, i) => name === settings.channels[i]);

/** The model's, or until there is one, the one that the electrodes are placed for. */
export function likelyParadigm({ paradigms }) {
  const placed = Object.keys(paradigms).find((name) => isPlaced(paradigms[name].montage, robot.status));
  return robot.status.model?.paradigm ?? placed ?? Object.keys(paradigms)[0];
}

export function startSetup(options) {
  const choice = $("setup-paradigm");
  const montage = () => options.paradigms[choice.value].montage;
  setOptions(choice, paradigmPairs());
  choice.value = likelyParadigm(options);
  choice.onchange = () => {
    drawHead($("head"), montage());
    const inputs = montage().map((name, i) => `${name} to input +${i + 1}`).join(", ");
    setText($("wiring"), `Connect ${inputs}. Clip REF to the left earlobe, and D_G to the right.`);
  };
  choice.onchange();

  $("use-montage").onclick = () => robot.act("settings", { channels: montage() });
  $("mains").onchange = () => robot.act("settings", { mains_hz: Number($("mains").value) });
  $("impedance").onclick = () => robot.act("impedance", { on: robot.status.eeg.state !== "impedance" });

  whileShown($("traces"), 200, async () => {
    const signal = await robot.json("signal");
    drawTraces($("traces"), signal);
    drawSpectrum($("spectrum"), signal);
    return robot.status.readiness !== "searching" && robot.status.eeg.state !== "impedance";
  }, [$("traces").parentElement, $("spectrum").parentElement]);

  return (status) => {
    const inUse = isPlaced(montage(), status);
    $("use-montage").disabled = inUse || !isStopped(status);
    $("mains").disabled = !isStopped(status);
    $("impedance").disabled = !isStopped(status) || status.eeg.state === "searching";
    setText($("use-montage"), inUse ? "✓ The robot expects these electrodes" : "I have placed them like this");
    setValue($("mains"), status.settings.mains_hz);
    showSignal(status);
  };
}

function showSignal({ eeg, readiness }) {
  const measuring = eeg.state === "impedance";
  const silent = readiness === "searching" && !measuring;
  let board = `The board is sending ${eeg.rate_hz} samples a second.`;
  if (measuring) board = `Measuring impedance. Up to ${eeg.impedance.limit_kohm} kΩ is good. No EEG comes meanwhile.`;
  if (silent) board = `Searching for the board. ${eeg.detail}`;
  setWords($("board"), board);
  setText($("impedance"), measuring ? "Go back to EEG" : "Measure impedance");
  const rows = measuring ? impedanceRows(eeg) : eeg.channels.map((channel) => (silent ? [channel.name, "–", "", ""] : qualityRow(channel)));
  setChildren($("quality"), rows.map(([name, verdict, , advice]) => [name, verdict, advice]), ([name, verdict, advice]) =>
    element("li", {},
      element("strong", {}, name),
      element("span", { className: verdict.startsWith("✓") ? "good" : "poor" }, verdict),
      element("span", { className: "figure" }),
      ...(advice ? [element("p", {}, ...inWords(advice))] : [])));
  rows.forEach(([, , figure], i) => setText($("quality").children[i].querySelector(".figure"), figure));
}

function qualityRow({ name, good, problem, advice, rms_uv }) {
  const verdict = good ? "✓ Good" : `✗ ${PROBLEMS[problem] ?? capital(problem)}`;
  return [name, verdict, rms_uv === null ? "" : `${Math.round(rms_uv)} µV`, advice];
}

function impedanceRows({ channels, impedance: { electrodes, limit_kohm } }) {
  return [...channels.map(({ name }) => name), "REF"].map((name) => {
    const read = electrodes.find((electrode) => electrode.name === name);
    if (!read) return [name, "Measuring…", "", ""];
    const figure = read.kohm === null ? "no contact" : `${Math.round(read.kohm)} kΩ`;
    return [name, read.good ? "✓ Good" : `✗ Over ${limit_kohm} kΩ`, figure, read.advice];
  });
}
