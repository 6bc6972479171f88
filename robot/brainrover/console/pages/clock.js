// Keeps this page's clock aligned with the robot's.
//
// The robot reads its clock after we ask and before we hear back, so each exchange bounds the offset
// from both sides. The tightest bounds come from the quickest trip each way, whatever the jitter.
// Each exchange is a request of its own: on the socket it would queue behind delayed messages.

import { robot } from "./robot.js";

const EVERY_MS = 80;
const MOST_AT_ONCE = 3; // a browser opens six connections, and the picture needs one
const KEPT = 400; // 32 s, in which two crystals drift apart by 3 ms at most
const CLOSE_MS = 7;
const ENOUGH = 300; // on a slow link the bounds stay apart, and their middle has to do

let exchanges = [];
let asked = 0;
let underWay = 0;
let aligned = false;

function bounds() {
  return [Math.max(...exchanges.map((e) => e.low)), Math.min(...exchanges.map((e) => e.high))];
}

async function exchange() {
  const sentMs = performance.now();
  const response = await robot.get(`time?${++asked}`);
  const heardMs = performance.now();
  const robotMs = (await response.json()).time_s * 1000;
  // The browser's own record leaves out the time that a busy page took to get round to the answer.
  const [record] = performance.getEntriesByName(response.url);
  performance.clearResourceTimings();
  exchanges.push({
    low: robotMs - (record?.responseStart || heardMs),
    high: robotMs - (record?.requestStart || sentMs),
  });
  exchanges = exchanges.slice(-KEPT);
  const [low, high] = bounds();
  if (low > high + CLOSE_MS) forget(); // one of the clocks slept or jumped
  else aligned ||= clock.doubtMs <= CLOSE_MS || exchanges.length >= ENOUGH;
}

function forget() {
  exchanges = [];
  aligned = false;
}

export const clock = {
  /** Exchanges are made only while `wanted()`. */
  start(wanted) {
    robot.on("lost", forget);
    setInterval(async () => {
      if (!wanted() || underWay >= MOST_AT_ONCE) return;
      underWay++;
      await exchange().catch(() => {});
      underWay--;
    }, EVERY_MS);
  },
  get aligned() {
    return aligned;
  },
  get doubtMs() {
    const [low, high] = bounds();
    return Math.abs(high - low) / 2;
  },
  robotSeconds(pageMs) {
    const [low, high] = bounds();
    return (pageMs + (low + high) / 2) / 1000;
  },
};
