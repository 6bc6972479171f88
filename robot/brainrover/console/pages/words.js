// What the pages know of each paradigm, and the robot's messages in a wearer's words.

import { element } from "./dom.js";

export const PARADIGMS = {};

export const paradigmName = (paradigm) => PARADIGMS[paradigm]?.title || paradigm;
export const paradigmPairs = () => Object.keys(PARADIGMS).map((p) => [p, paradigmName(p)]);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// The robot's messages also go to makers at a terminal, so they name settings as robot.toml does.
const MAINS = [/set \[eeg\] mains_hz to match[^.]*/g, "choose that mains frequency in Set-up"];
const SETTING = /\[\w+\] \w|(^|[\s(])[a-z]+\.(?!brm|mcap|local)[a-z_]{3,}/;
const MACHINERY = /\s--[a-z]|(^|\s)\/\w+\/|\w+Error\b|`(pip|sudo) /; // flags, paths, exceptions, installing
const FALLBACK = "Something needs the maker's attention.";

const isTechnical = (text) => SETTING.test(text) || MACHINERY.test(text);

/** "Plug it in, or set eeg.port." leaves "Plug it in." */
function wearersPart(sentence) {
  if (!isTechnical(sentence)) return sentence;
  const clauses = sentence.split(/(?=[,;] (?:or|and) |: )/);
  const kept = clauses.slice(0, Math.max(0, clauses.findIndex(isTechnical))).join("");
  return kept && `${kept}.`;
}

/** A message as nodes. Commands are set as code, and what is for the maker is folded away. */
export function inWords(message) {
  const [, sign = "", whole] = message.replace(...MAINS).match(/^([✓⚠✗] )?([^]*)$/);
  const bare = whole.replace(/ \([^()]*\)/g, (aside) => (isTechnical(aside) ? "" : aside));
  const parts = bare.split(/\n(?! )|(?<=\.) (?=[A-Z`])/).map(wearersPart);
  if (!isTechnical(whole)) return withCode(sign + whole);
  const plain = [parts[0] || FALLBACK, ...parts.slice(1)].filter(Boolean).join(" ");
  if (!isTechnical(bare) && !MACHINERY.test(whole)) return withCode(sign + plain);
  return [...withCode(sign + plain), element("details", {}, element("summary", {}, "Details for the maker"), ...withCode(whole))];
}

const withCode = (text) => text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? element("code", {}, part) : part));

const said = new WeakMap();

/** Like setText, for a message of the robot's. */
export function setWords(target, message) {
  if (said.get(target) === message) return;
  said.set(target, message);
  target.replaceChildren(...inWords(message));
}
