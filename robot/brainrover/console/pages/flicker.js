// Steady flicker. Each item's brightness follows a sine sampled at the display's frames, so its
// frequency need not divide the frame rate. The robot is told how long no frame has been dropped.

import { robot } from "./robot.js";

const REPORT_MS = 200;
const STALL_FRAMES = 2.5;
const MOST_MISSED = 0.1; // of the last second's frames
const SHOWN_SHARE = 0.49; // of the frame rate: a half, less the error in measuring it
export const CONTRAST = { least: 10, most: 100 };

let contrast = storedContrast();
let run = null; // { number, sinceMs, reportedMs, missedMs, items }

/** In percent. It belongs to the display, so its browser keeps it. */
export const flicker = {
  get contrast() {
    return contrast;
  },
  set contrast(percent) {
    contrast = percent;
    localStorage.setItem("flicker_contrast", percent);
  },
};

function storedContrast() {
  const stored = Number(localStorage.getItem("flicker_contrast"));
  return stored >= CONTRAST.least && stored <= CONTRAST.most ? stored : CONTRAST.most;
}

/** The sRGB level that gives this share of full light. A sine in levels would add harmonics. */
const level = (light) => Math.round(255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055));

/** Called for each frame. `frameMs` is null until the frame rate has been measured. */
export function drawFlicker(stimulus, nowMs, gapMs, frameMs) {
  const rates = Object.entries(stimulus?.hz ?? {});
  if (run && run.number !== stimulus?.number) end();
  if (!rates.length || !frameMs) return;
  run ??= { number: stimulus.number, sinceMs: nowMs, reportedMs: -Infinity, missedMs: [] };
  const frameHz = 1000 / frameMs;
  const items = rates.map(([item]) => document.querySelector(`section:not([hidden]) .flasher[data-item="${item}"]`));
  const drawable = rates.every(([, hz], n) => hz < SHOWN_SHARE * frameHz && inView(items[n]));
  if (drawable) {
    rates.forEach(([, hz], n) => {
      const grey = level(0.5 + (contrast / 200) * Math.sin((2 * Math.PI * hz * nowMs) / 1000));
      items[n].style.backgroundColor = `rgb(${grey}, ${grey}, ${grey})`;
    });
  } else darken();
  run.missedMs = [...run.missedMs.filter((ms) => nowMs - ms < 1000), ...(gapMs > 1.5 * frameMs ? [nowMs] : [])];
  const dropped = gapMs > STALL_FRAMES * frameMs || run.missedMs.length > MOST_MISSED * frameHz;
  const wasSteady = nowMs - run.sinceMs > REPORT_MS;
  if (dropped || !drawable) run.sinceMs = nowMs;
  if ((dropped && wasSteady) || nowMs - run.reportedMs >= REPORT_MS) {
    run.reportedMs = nowMs;
    robot.send("flicker", { number: run.number, steady_s: (nowMs - run.sinceMs) / 1000, frame_hz: frameHz });
  }
}

function inView(item) {
  const box = item?.getBoundingClientRect();
  return Boolean(box?.width) && box.bottom > 0 && box.top < innerHeight;
}

function darken() {
  for (const item of document.querySelectorAll(".flasher")) item.style.backgroundColor = "";
}

function end() {
  darken();
  run = null;
}
