// What stands above every view: a refusal, who is driving, warnings and a calibration's outcome.

import { ask } from "./dialog.js";
import { $, element, setChildren, setText } from "./dom.js";
import { robot } from "./robot.js";
import { inWords, setWords } from "./words.js";

const SHORTEST_MS = 1500; // a refusal stays long enough to be noticed
const sources = [];
let refused = null; // { facts, atMs }

/** `source(status)` gives { text, good } for as long as every view should show it. */
export function addMessage(source) {
  sources.push(source);
}

// Parts of the status that change by themselves, whatever becomes of a refusal's cause.
const RESTLESS = ["simulation", "controller", "evidence", "thresholds", "stimulus", "bit", "answer", "sleep", "practice", "calibration", "eeg"];

/** The status without its measurements. When this changes, a refusal may no longer be true. */
function facts(status) {
  const steady = (key, value) => (RESTLESS.includes(key) ? Boolean(value) : typeof value === "number" ? 0 : value);
  return JSON.stringify([robot.live, status.eeg.state, status.settings.mains_hz, status.controller.waiting, status], steady);
}

function showRefusal(text) {
  refused = text ? { facts: facts(robot.status), atMs: performance.now() } : null;
  $("refusal").hidden = !text;
  setWords($("refusal-text"), text ? `⚠ ${text}` : "");
  if (text) $("refusal").scrollIntoView({ block: "nearest" });
}

async function takeOver() {
  const text = "The robot will stop, and the other device will be told.";
  if (await ask({ title: "Take over from the driver?", text, yes: "Stop and take over" })) robot.act("take_over");
}

export function startMessages() {
  robot.on("refusal", showRefusal);
  // Its cause may also have been something that the user typed or chose.
  for (const type of ["input", "hashchange"]) addEventListener(type, () => showRefusal(null));
  $("dismiss").onclick = () => showRefusal(null);
  $("take-over").onclick = takeOver;

  return (status) => {
    const { armed, calibration, driver, taken_over, notice, warnings, pending } = status;
    if (refused && performance.now() - refused.atMs > SHORTEST_MS && facts(status) !== refused.facts) showRefusal(null);
    $("watching").hidden = driver !== "another" && !taken_over;
    $("take-over").hidden = driver !== "another";
    setText($("watching-text"), taken_over ? "⚠ Another device has taken over from this one." : "You are watching.");

    const messages = (calibration ? [] : warnings).map((text) => ({ text, good: false }));
    messages.push(notice, ...sources.map((source) => source(status)));
    if (pending && armed) messages.push({ text: "A new model or setting starts when the robot stops.", good: true });
    setChildren($("messages"), messages.filter(Boolean), ({ text, good }) =>
      element("div", { className: good ? "message" : "message bad" }, ...inWords(`${good ? "✓" : "⚠"} ${text}`)));
  };
}
