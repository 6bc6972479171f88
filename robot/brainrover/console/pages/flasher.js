// Plays the robot's stimulus in step with the display, and reports when each flash was shown.

import { clock } from "./clock.js";
import { ask } from "./dialog.js";
import { $, hasKeyboard } from "./dom.js";
import { drawFlicker } from "./flicker.js";
import { robot } from "./robot.js";
import { PARADIGMS } from "./words.js";

const LATE_FRAMES = 2.5; // a frame that took this long was not on screen when it was stamped
const FRAMES_TO_MEASURE = 15;
export const MOST_DELAY_MS = 200;
const FLASHES = "Shapes will flash up to eight times a second.";
const WARNING = "Flashing light can cause seizures in people with " +
  "photosensitive epilepsy. Do not go on if you, or anyone who can see this screen, may be affected.";

let ownDelayMs = storedDelayMs();
let consent = null; // { wearer, to }: agreeing to one stimulus is not agreeing to another
let frameGapsMs = [];
let lastFrameMs = null;
let playing = null; // { number, next, dueMs }
let lit = null; // { target, offMs }
let unconfirmed = null; // a flash that is reported once its frame proves to have been on time
let running = false;

export const display = {
  discarded: 0,
  get consented() {
    const { calibration, model } = robot.status ?? {};
    return agreed((calibration ?? model)?.paradigm);
  },
  /** From a frame's callback until the light changes: this display's own, or else the robot's setting. */
  get delayMs() {
    return ownDelayMs ?? robot.status.display_delay_ms;
  },
  set delayMs(ms) {
    ownDelayMs = ms;
    localStorage.setItem("display_delay_ms", JSON.stringify(ms));
  },
  get frameMs() {
    return [...frameGapsMs].sort((a, b) => a - b)[frameGapsMs.length >> 1] ?? 1000 / 60;
  },

  /** Warns each wearer once, and waits for the clocks to align. False if they decline. */
  async prepare(paradigm = robot.status.model?.paradigm) {
    if (!agreed(paradigm)) {
      const text = `${stimulusOf(paradigm)} ${WARNING} Press ${hasKeyboard() ? "the space bar" : "STOP"} if you feel unwell.`;
      const question = { id: "flash-warning", title: "⚠ This page is about to flash", text, yes: "Go on", no: "Do not flash" };
      if (!(await ask(question))) return false;
      consent = { wearer: robot.status.wearer, to: stimulusOf(paradigm) };
    }
    if (!running) requestAnimationFrame(onFrame);
    running = true;
    let stopped = false;
    $("stop").addEventListener("click", () => (stopped = true), { once: true });
    robot.addEventListener("lost", () => (stopped = true), { once: true });
    while (!stopped && !clock.aligned) await new Promise((resolve) => setTimeout(resolve, 50));
    return !stopped;
  },

  /** Whether the wearer has agreed to any stimulus here. */
  get inUse() {
    return consent !== null && consent.wearer === robot.status?.wearer;
  },

  /** Ends the flashes at once, without waiting to hear from the robot. */
  quench() {
    if (playing) playing.next = Infinity;
  },
};

const stimulusOf = (paradigm) => PARADIGMS[paradigm]?.warning || FLASHES;
const agreed = (paradigm) => consent !== null && consent.wearer === robot.status?.wearer && consent.to === stimulusOf(paradigm);

function storedDelayMs() {
  try {
    return JSON.parse(localStorage.getItem("display_delay_ms"));
  } catch {
    return null;
  }
}

/** The robot takes no flash from the future, so one is reported only once it is on the screen. */
function report(flash) {
  const { delayMs } = display;
  setTimeout(() => robot.send("flash", { ...flash, time_s: flash.time_s + delayMs / 1000 }), delayMs);
}

function onFrame(nowMs) {
  requestAnimationFrame(onFrame);
  const gapMs = nowMs - (lastFrameMs ?? nowMs - display.frameMs);
  lastFrameMs = nowMs;
  frameGapsMs = [...frameGapsMs.slice(-60), gapMs];
  const frameMs = display.frameMs;
  if (unconfirmed) {
    if (gapMs < LATE_FRAMES * frameMs && !document.hidden) report(unconfirmed);
    else display.discarded++;
    unconfirmed = null;
  }
  if (lit && nowMs >= lit.offMs - frameMs / 2) putOut();

  const stimulus = robot.live && robot.status.driver === "you" && robot.status.stimulus;
  const showing = stimulus && display.consented && !document.hidden;
  if (showing && playing?.number !== stimulus.number) playing = { number: stimulus.number, next: 0, dueMs: nowMs };
  drawFlicker(showing && playing.next !== Infinity ? stimulus : null, nowMs, gapMs, frameGapsMs.length > FRAMES_TO_MEASURE ? frameMs : null);
  if (!showing || !clock.aligned) return;
  if (playing.next >= stimulus.order.length || nowMs < playing.dueMs - frameMs / 2) return;

  const item = stimulus.order[playing.next++];
  // After a stall the rest move back with it, rather than bunch up.
  if (nowMs - playing.dueMs > frameMs) playing.dueMs = nowMs;
  playing.dueMs += stimulus.interval_s * 1000;
  const target = document.querySelector(`section:not([hidden]) .flasher[data-item="${item}"]`);
  if (!target) return;
  putOut();
  target.classList.add("lit");
  lit = { target, offMs: nowMs + stimulus.flash_s * 1000 };
  unconfirmed = { number: stimulus.number, item, time_s: clock.robotSeconds(nowMs) };
}

function putOut() {
  lit?.target.classList.remove("lit");
  lit = null;
}
