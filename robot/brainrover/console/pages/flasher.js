// Plays the robot's stimulus in step with the display, and reports when each flash was shown.

import { clock } from "./clock.js";
import { $ } from "./dom.js";
import { robot } from "./robot.js";

const LATE_FRAMES = 2.5; // a frame that took this long was not on screen when it was stamped

let consentedWearer = null;
let frameGapsMs = [];
let lastFrameMs = null;
let playing = null; // { number, next, dueMs }
let lit = null; // { target, offMs }
let unconfirmed = null; // a flash that is reported once its frame proves to have been on time
let running = false;

export const display = {
  discarded: 0,
  get consented() {
    return consentedWearer !== null && consentedWearer === robot.status?.wearer;
  },
  get frameMs() {
    return [...frameGapsMs].sort((a, b) => a - b)[frameGapsMs.length >> 1] ?? 1000 / 60;
  },

  /** Warns each wearer once, and waits for the clocks to align. False if they decline. */
  async prepare() {
    if (!this.consented) {
      const dialog = $("flash-warning");
      dialog.returnValue = "no";
      dialog.showModal();
      await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
      if (dialog.returnValue !== "yes") return false;
      consentedWearer = robot.status?.wearer ?? null;
    }
    if (!running) requestAnimationFrame(onFrame);
    running = true;
    let stopped = false;
    $("stop").addEventListener("click", () => (stopped = true), { once: true });
    while (robot.status && !clock.aligned) await new Promise((resolve) => setTimeout(resolve, 50));
    return !stopped;
  },

  /** Ends the flashes at once, without waiting to hear from the robot. */
  quench() {
    if (playing) playing.next = Infinity;
  },
};

function onFrame(nowMs) {
  requestAnimationFrame(onFrame);
  const gapMs = nowMs - (lastFrameMs ?? nowMs - display.frameMs);
  lastFrameMs = nowMs;
  frameGapsMs = [...frameGapsMs.slice(-60), gapMs];
  const frameMs = display.frameMs;
  if (unconfirmed) {
    if (gapMs < LATE_FRAMES * frameMs && !document.hidden) robot.send("flash", unconfirmed);
    else display.discarded++;
    unconfirmed = null;
  }
  if (lit && nowMs >= lit.offMs - frameMs / 2) putOut();

  const stimulus = robot.status?.driver === "you" && robot.status.stimulus;
  if (!stimulus || !display.consented || !clock.aligned || document.hidden) return;
  if (playing?.number !== stimulus.number) playing = { number: stimulus.number, next: 0, dueMs: nowMs };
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
