// What the robot makes of the wearer's signal, and of the space around it.

import { $, element, mark, setChildren, setText } from "./dom.js";
import { capital, setWords } from "./words.js";

const FULL_RANGE_M = 2;
const OPEN_M = 3.5;
const BITS = [0, 1, 2, 3];
const CLEAR = 0.15; // a bit this near to half way could have been either
const LABELS = { switch: "Eyes closed" };

/** The bit that is being listened to; and afterwards, what each was taken for. */
export function showAnswer({ answer: last, listening, bit, stimulus, sleep }) {
  const awake = !sleep || sleep.state === "awake";
  const answer = awake ? last : null;
  const reading = awake && listening && !stimulus;
  const read = (!reading && answer?.bits) || [];
  $("bits").hidden = !reading && !read.length;
  setChildren($("bits"), read.length ? read.map(bitWords) : BITS.map((i) => [String(i + 1), ""]), ([sign, word]) =>
    element("li", { className: word === "unclear" ? word : "" }, sign, element("small", {}, word)));
  [...$("bits").children].forEach((item, i) => mark(item, "aria-current", reading && i === bit));

  $("answer").hidden = reading || !answer || !(answer.command || answer.reason);
  if ($("answer").hidden) return;
  $("answer").className = answer.command ? "good" : "poor";
  setWords($("answer"), answer.command ? `✓ Read as ${answer.command}.` : `✗ No command: ${answer.reason.replace(/\.$/, "")}.`);
}

function bitWords(closed) {
  if (Math.abs(closed - 0.5) < CLEAR) return ["?", "unclear"];
  return closed > 0.5 ? ["1", "closed"] : ["0", "open"];
}

export function showEvidence({ evidence, thresholds }) {
  const names = Object.keys(evidence).sort(); // they come in the order of the flashes
  showBars($("evidence"), names.map((name) => [LABELS[name] ?? name, evidence[name], percent(evidence[name]), thresholds[name]]));
  const marked = names.some((name) => thresholds[name]) ? "A command counts when its bar reaches the yellow mark." : "The longest bar wins.";
  setText($("evidence-hint"), names.length ? marked : "None yet. It builds while you drive by EEG.");
}

export function showRanges({ ranges_m, sonars }) {
  showBars($("ranges"), sonars.map((side) => [side, (ranges_m[side] ?? 0) / FULL_RANGE_M, rangeWords(ranges_m[side] ?? null)]));
}

/** Each row is a name, a share from 0 to 1, that in words, and perhaps the share that is needed. */
export function showBars(parent, rows) {
  setChildren(parent, rows.map(([name, , , needed]) => [name, needed ?? 0]), ([name, needed]) => {
    const bar = element("span", { className: "bar" }, element("progress", { max: 1 }));
    if (needed) {
      const threshold = element("span", { className: "threshold", role: "img", ariaLabel: `needs ${percent(needed)}` });
      threshold.style.left = percent(needed);
      bar.append(threshold);
    }
    return element("label", {}, capital(name), bar, element("output", { ariaLive: "off" }));
  });
  rows.forEach(([, value, words], i) => {
    parent.children[i].querySelector("progress").value = value;
    setText(parent.children[i].querySelector("output"), words);
  });
}

const percent = (share) => `${Math.round(share * 100)}%`;

function rangeWords(metres) {
  if (metres === null) return "✗ silent";
  return metres > OPEN_M ? "open" : `${metres.toFixed(2)} m`;
}
