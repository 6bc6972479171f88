// The top of every page: how the robot stands, and STOP.

import { onStatus } from "./cards.js";
import { cancelQuestion } from "./dialog.js";
import { $, hasKeyboard, setText } from "./dom.js";
import { display } from "./flasher.js";
import { robot } from "./robot.js";
import { setWords } from "./words.js";

const STOP_REPLY_MS = 300;
const READINESS = {
  searching: "Searching for the EEG board.",
  no_motors: "The motor board is not answering.",
  poor_signal: "The signal is poor: see Set-up.",
  ready: "It is ready.",
};
const NO_CONNECTION = ["fault", "⚠ No connection", "Nothing here is live. The robot's own button always stops it."];

export function startHeader() {
  $("stop").onclick = stop;
  addEventListener("keydown", onKey, true);
  addEventListener("keyup", onKey, true);
  robot.on("stale", () => show(NO_CONNECTION));
  onStatus((status) => robot.live && show(standing(status)));
}

function show([state, title, reason]) {
  document.querySelector("header").dataset.state = state;
  setText($("state"), title);
  setWords($("reason"), reason.trim());
  setText($("stop-key"), hasKeyboard() ? "space bar" : "");
}

function standing({ armed, fault, reason, blocked, readiness, eeg, calibration, practice, driver, sleep }) {
  const who = driver === "another" ? "Someone else is driving." : "";
  if (calibration?.paused) return ["resting", practice ? "❚❚ Practice paused" : "❚❚ Calibration paused", who];
  if (calibration) return ["armed", practice ? "● Practising" : "● Calibrating", who];
  if (armed && sleep?.state === "asleep") return ["resting", "Armed, but asleep", `${reason || sleep.why} ${who}`];
  if (armed && sleep?.state === "waking") return ["resting", "Armed, and waking", `${reason} ${who}`];
  if (armed && (reason || blocked)) return ["armed", "▶ Armed, but held", `${reason || blocked} ${who}`];
  if (armed) return ["armed", "▶ Armed", who];
  if (fault) return ["fault", "⚠ Stopped by a fault", sleep?.why || reason];
  if (eeg.state === "impedance") return ["stopped", "■ Stopped", "Measuring impedance. End that in Set-up."];
  return ["stopped", "■ Stopped", `${reason} ${READINESS[readiness]}`];
}

/** A socket can be dead for seconds before that shows, so an unanswered stop also goes by HTTP. */
async function stop() {
  display.quench();
  const answered = robot.act("stop");
  cancelQuestion();
  const late = new Promise((resolve) => setTimeout(resolve, STOP_REPLY_MS, false));
  if (await Promise.race([answered, late])) return;
  const response = await fetch("/api/stop", { method: "POST" }).catch(() => null);
  if (response?.ok) robot.refuse(null);
}

/** The space bar is STOP wherever the focus is, so it never presses another button. */
function onKey(event) {
  if (event.key !== " " && event.key !== "Escape") return;
  const typing = event.target.matches("input, textarea");
  if (event.key === " " && !typing) event.preventDefault();
  if (event.type !== "keydown" || event.repeat) return;
  const surelyStopped = robot.live && !robot.status.armed && !robot.status.calibration;
  if (!typing || !surelyStopped) $("stop").click();
  else if (event.key === "Escape") cancelQuestion();
}
