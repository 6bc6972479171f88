// Telling the robot whether this page is in view, so that silence can only mean a lost connection.

import { isStopped } from "./cards.js";
import { display } from "./flasher.js";
import { robot } from "./robot.js";
import { currentView } from "./views.js";

const EVERY_MS = 200;

function report() {
  const { driver, calibration } = robot.status;
  const elsewhere = currentView() !== (calibration ? "calibrate" : "drive");
  if (!document.hidden && !elsewhere) {
    if (driver === "you" || (!driver && display.consented)) robot.send("present");
  } else if (driver === "you" && !isStopped(robot.status)) {
    robot.send("away", { why: document.hidden ? "hidden" : "elsewhere" });
  }
}

export function startPresence() {
  setInterval(report, EVERY_MS);
  document.addEventListener("visibilitychange", report);
}
