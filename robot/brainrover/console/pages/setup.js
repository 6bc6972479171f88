// Set-up: where the electrodes go, and how good their signal is.

import { $, element, setChildren, setOptions, setText, setValue, whileShown } from "./dom.js";
import { drawHead } from "./head.js";
import { drawSpectrum, drawTraces } from "./plots.js";
import { robot } from "./robot.js";
import { capital, paradigmPairs } from "./words.js";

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
  $("impedance").onclick = () => robot.act("impedance", { on: robot.status?.eeg.state !== "impedance" });

  whileShown($("traces"), 200, async () => {
    const signal = await (await robot.get("signal")).json();
    drawTraces($("traces"), signal);
    drawSpectrum($("spectrum"), signal);
  });

  return (status) => {
    const inUse = isPlaced(montage(), status);
    $("use-montage").disabled = inUse;
    setText($("use-montage"), inUse ? "✓ The robot expects these electrodes" : "I have placed them like this");
    setValue($("mains"), status.settings.mains_hz);
    showSignal(status);
  };
}

function showSignal({ eeg, readiness }) {
  const measuring = eeg.state === "impedance";
  const silent = readiness === "searching" && !measuring;
  let board = `The board is sending ${eeg.rate_hz} samples a second.`;
  if (measuring) board = "The board is measuring impedance, and sends no EEG meanwhile.";
  if (silent) board = `Searching for the board. ${eeg.detail}`;
  setText($("board"), board);
  setText($("impedance"), measuring ? "Go back to EEG" : "Measure impedance");
  const rows = eeg.channels.map((channel) => {
    const judged = !silent && (!measuring || channel.problem === "impedance");
    const quality = channel.good ? "✓ Good" : `✗ ${capital(channel.problem)}. ${channel.advice}`;
    return [
      channel.name,
      judged ? quality : "–",
      silent || measuring || channel.rms_uv === null ? "–" : `${Math.round(channel.rms_uv)} µV`,
      channel.impedance_kohm === null ? "–" : `${Math.round(channel.impedance_kohm)} kΩ`,
    ];
  });
  if (eeg.reference_kohm !== null) rows.push(["REF", "–", "–", `${Math.round(eeg.reference_kohm)} kΩ`]);
  setChildren($("quality"), rows, ([name, quality, ...figures]) =>
    element("tr", {},
      element("th", { scope: "row" }, name),
      element("td", { className: quality.startsWith("✓") ? "good" : "poor" }, quality),
      ...figures.map((figure) => element("td", {}, figure))));
}
