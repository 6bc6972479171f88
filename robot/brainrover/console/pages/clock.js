// Keeps this page's clock aligned with the robot's.
//
// The robot reads its clock after we ask and before we hear back, so each exchange bounds the offset
// from both sides. The tightest bounds come from the quickest trip each way, whatever the jitter.

import { robot } from "./robot.js";

const EVERY_MS = 100;
const KEPT = 400; // 40 s, in which two crystals drift apart by 4 ms at most
const ENOUGH = 20;

let exchanges = [];

function bounds() {
  return [Math.max(...exchanges.map((e) => e.low)), Math.min(...exchanges.map((e) => e.high))];
}

async function exchange() {
  const sentMs = performance.now();
  const { time_s } = await robot.ask("time");
  if (time_s === undefined) return;
  exchanges.push({ low: time_s * 1000 - performance.now(), high: time_s * 1000 - sentMs });
  exchanges = exchanges.slice(-KEPT);
  const [low, high] = bounds();
  if (low > high + 5) exchanges = exchanges.slice(-1); // one of the clocks slept or jumped
}

export const clock = {
  /** Exchanges are made only while `wanted()`. */
  start(wanted) {
    robot.on("lost", () => (exchanges = []));
    setInterval(() => wanted() && exchange(), EVERY_MS);
  },
  get aligned() {
    return exchanges.length >= ENOUGH;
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
