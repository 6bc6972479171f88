// The active wearer's practice sessions, and their chart.

import { redraw } from "./cards.js";
import { drawing, line } from "./dom.js";
import { robot } from "./robot.js";

const LABELS_PX = 68;
const COLUMN_PX = [36, 64]; // the narrowest and the widest
const ROW_PX = 19;

let known = { wearer: null, sessions: [] };
let asked = null;

/** Oldest first. They are fetched again whenever the status shows that they may have changed. */
export function sessions({ wearer, practice, training, notice, chosen_model }) {
  const key = robot.live ? JSON.stringify([wearer, !practice, !training, notice, chosen_model]) : null;
  if (key !== asked) {
    asked = key;
    if (key) fetchSessions(key);
  }
  return known.wearer === wearer ? known.sessions : [];
}

async function fetchSessions(key) {
  const answer = await robot.json("practice").catch(() => null);
  if (key !== asked) return;
  if (!answer) return void setTimeout(() => (asked = null), 1000);
  known = answer;
  redraw();
}

/** A bar for each session's share of hits, over its false commands and its delay. */
export function drawHistory(canvas, all) {
  const { pen, width, height } = drawing(canvas);
  const shown = all.slice(-Math.max(1, Math.floor((width - LABELS_PX) / COLUMN_PX[0])));
  const step = Math.min(COLUMN_PX[1], (width - LABELS_PX) / shown.length);
  const [top, base] = [24, height - 3 * ROW_PX - 6];
  const row = (n) => base + n * ROW_PX;
  ["Session", "False", "Delay, s"].forEach((label, i) => pen.fillText(label, 6, row(i + 1)));
  pen.fillText("Hits", 6, (top + base) / 2);
  line(pen, [[LABELS_PX, base], [width - 6, base]], "#8696ab", 1);
  pen.textAlign = "center";
  shown.forEach(({ hits, asked, false_commands, delay_s }, i) => {
    const [x, share] = [LABELS_PX + (i + 0.5) * step, asked ? hits / asked : 0];
    const y = base - share * (base - top);
    pen.fillStyle = i === shown.length - 1 ? "#86efac" : "#8fd3ff";
    pen.fillRect(x - 0.3 * step, y, 0.6 * step, base - y);
    pen.fillStyle = "#f3f6fa";
    pen.fillText(`${Math.round(100 * share)}%`, x, y - 5);
    [all.length - shown.length + i + 1, false_commands, delay_s?.toFixed(1) ?? "–"].forEach((text, n) => pen.fillText(text, x, row(n + 1)));
  });
  canvas.ariaLabel = `Your last sessions, oldest first. ${shown.map(({ summary }) => summary).join(" ")}`;
}
