// The frame around the four views: STOP, the robot's standing, and telling it that we are here.

import { startCalibrate } from "./calibrate.js";
import { clock } from "./clock.js";
import { $, element, mark, setChildren, setText } from "./dom.js";
import { startDrive } from "./drive.js";
import { display } from "./flasher.js";
import { startLibrary } from "./library.js";
import { robot } from "./robot.js";
import { startSetup } from "./setup.js";
import { startSimulation } from "./simulation.js";
import { startSounds } from "./sounds.js";
import { PARADIGMS } from "./words.js";

const VIEWS = ["setup", "calibrate", "drive", "library"];
const PRESENCE_MS = 200;
const STOP_REPLY_MS = 300;
const READINESS = {
  searching: "Searching for the EEG board.",
  no_motors: "The motor board is not answering.",
  poor_signal: "The signal is poor: see Set-up.",
  ready: "It is ready.",
};

let view = null;

function showView() {
  const named = location.hash.slice(1);
  view = VIEWS.includes(named) ? named : robot.status?.simulation ? "drive" : "setup";
  history.replaceState(null, "", `#${view}`); // this also clears a token out of the address
  for (const name of VIEWS) $(`${name}-view`).hidden = name !== view;
  for (const link of document.querySelectorAll("nav a")) mark(link, "aria-current", link.hash === `#${view}`);
  showRefusal(null);
}

function showStanding(state, title, reason) {
  document.querySelector("header").dataset.state = state;
  setText($("state"), title);
  setText($("reason"), reason);
}

function showStatus({ armed, fault, reason, readiness, eeg, calibration, driver, notice, warnings, pending }) {
  const who = { you: "", another: "Someone else is driving." }[driver] ?? "";
  if (calibration) showStanding("armed", "● Calibrating", who);
  else if (armed) showStanding("armed", reason ? "▶ Armed, but held" : "▶ Armed", `${reason} ${who}`);
  else if (fault) showStanding("fault", "⚠ Stopped by a fault", reason);
  else if (eeg.state === "impedance") showStanding("stopped", "■ Stopped", "Measuring impedance. End that in Set-up.");
  else showStanding("stopped", "■ Stopped", `${reason} ${READINESS[readiness]}`);
  const messages = (calibration ? [] : warnings).map((text) => ({ text, good: false }));
  if (notice) messages.push(notice);
  if (pending && armed) messages.push({ text: "A new model or setting starts when the robot stops.", good: true });
  setChildren($("messages"), messages, ({ text, good }) =>
    element("p", { className: good ? "message" : "message bad" }, `${good ? "✓" : "⚠"} ${text}`));
}

function showRefusal(text) {
  $("refusal").hidden = !text;
  setText($("refusal"), text ? `⚠ ${text}` : "");
  if (text) $("refusal").scrollIntoView({ block: "nearest" });
}

/** A socket can be dead for seconds before that shows, so an unanswered stop also goes by HTTP. */
async function stop() {
  display.quench();
  const late = new Promise((resolve) => setTimeout(resolve, STOP_REPLY_MS, false));
  if (await Promise.race([robot.act("stop"), late])) return;
  const response = await fetch("/api/stop", { method: "POST" }).catch(() => null);
  if (response?.ok) showRefusal(null);
}

/** The space bar is STOP wherever the focus is, so it never presses another button. */
function onKey(event) {
  if (event.key !== " " && event.key !== "Escape") return;
  const typing = event.target.matches("input");
  if (event.key === " " && !typing) event.preventDefault();
  const busy = robot.status?.armed || robot.status?.calibration;
  if (event.type === "keydown" && !event.repeat && (busy || !typing)) $("stop").click();
}

function reportPresence() {
  if (document.hidden || !robot.status) return;
  const { driver, calibration } = robot.status;
  const showing = view === (calibration ? "calibrate" : "drive");
  if (showing && (driver === "you" || (!driver && display.consented))) robot.send("present");
}

$("stop").onclick = stop;
addEventListener("keydown", onKey, true);
addEventListener("keyup", onKey, true);
robot.on("refusal", showRefusal);
robot.on("status", showStatus);
robot.on("lost", () => showStanding("fault", "⚠ No connection", "Trying again. The robot's own button always stops it."));
robot.connect();

await new Promise((resolve) => robot.addEventListener("status", resolve, { once: true }));
const options = await (await robot.get("options")).json();
Object.assign(PARADIGMS, options.paradigms);
for (const start of [startSetup, startCalibrate, startDrive, startLibrary, startSimulation]) {
  robot.on("status", start(options));
}
startSounds(options.tones);
clock.start(() => display.consented);
setInterval(reportPresence, PRESENCE_MS);
addEventListener("hashchange", showView);
showView();
