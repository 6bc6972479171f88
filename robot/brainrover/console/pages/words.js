// What the pages know of each paradigm, and the robot's messages in a wearer's words.

import { element } from "./dom.js";

export const PARADIGMS = {};

export const paradigmName = (paradigm) => PARADIGMS[paradigm]?.title || paradigm;
export const paradigmPairs = () => Object.keys(PARADIGMS).map((p) => [p, paradigmName(p)]);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// The robot's messages also go to makers at a terminal, so they name settings as robot.toml does.
const REWORDED = [
  [/set \[eeg\] mains_hz to match, or --mains on the laptop/g, "choose that mains frequency in Set-up"],
  [/ \(\w+\.\w+\)/g, ""],
];
const TECHNICAL = /\[\w+\] \w|\b[a-z]+\.[a-z]+_\w+|\b(eeg|driving|motors|sonars|camera|sounds|arm|button|shared)\.[a-z]{2}|\.toml\b|\s--[a-z]|(^|\s)\/\w+\/|\w+Error\b/;
const FALLBACK = "Something in the robot's settings or files needs mending.";

/** A message as nodes. Commands are set as code, and sentences for the maker are folded away. */
export function inWords(message) {
  const text = REWORDED.reduce((so, [from, to]) => so.replace(from, to), message);
  const [, sign, rest] = text.match(/^([✓⚠✗] )?([^]*)$/);
  const sentences = rest.split(/(?<=[.:])\s*\n(?! )|(?<=\.) (?=[A-Z`])/);
  const isTechnical = (sentence) => TECHNICAL.test(sentence.replace(/`brainrover[^`]*`/g, ""));
  if (!sentences.some(isTechnical)) return withCode(text);
  const plain = sentences.filter((sentence) => !isTechnical(sentence));
  if (isTechnical(sentences[0])) plain.unshift(FALLBACK);
  const details = element("details", {}, element("summary", {}, "Details for the robot's maker"), ...withCode(rest));
  return [...withCode((sign ?? "") + plain.join(" ")), details];
}

const withCode = (text) => text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? element("code", {}, part) : part));

const said = new WeakMap();

/** Like setText, for a message of the robot's. */
export function setWords(target, message) {
  if (said.get(target) === message) return;
  said.set(target, message);
  target.replaceChildren(...inWords(message));
}
