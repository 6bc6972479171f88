// Live traces and spectrum.

import { drawing, line } from "./dom.js";

const COLOURS = ["#8fd3ff", "#ffd75e", "#86efac", "#ffa8d9"];
const DASHES = [[], [7, 4], [2, 3], [10, 3, 2, 3]];
const GRID = "#3a4656";

export function drawTraces(canvas, { channels, uv }) {
  const { pen, width, height } = drawing(canvas);
  const lane = height / channels.length;
  const sizes = uv.flat().map(Math.abs).sort((a, b) => a - b);
  const typicalUv = sizes[Math.floor(sizes.length * 0.99)];
  const fullUv = [50, 100, 200, 500, 1000].find((limit) => limit >= typicalUv) ?? 5000;
  uv.forEach((row, i) => {
    const y = (value) => lane * (i + 0.5 - Math.max(-1, Math.min(1, value / fullUv)) / 2);
    const x = (n) => 40 + ((width - 40) * n) / row.length;
    line(pen, row.map((value, n) => (value === null ? null : [x(n), y(value)])), COLOURS[i % 4], 1.2);
    pen.fillText(channels[i], 4, y(0) + 4);
  });
  pen.textAlign = "right";
  pen.fillText(`±${fullUv} µV`, width - 4, 12);
}

export function drawSpectrum(canvas, { channels, hz, db }) {
  const { pen, width, height } = drawing(canvas);
  const x = (value) => 46 + ((width - 66) * value) / hz.at(-1);
  const y = (value) => 8 + (height - 30) * (1 - Math.max(0, Math.min(1, (value + 20) / 60)));
  for (let tick = 10; tick < hz.at(-1); tick += 10) {
    line(pen, [[x(tick), y(40)], [x(tick), y(-20)]], GRID, 1);
    pen.fillText(tick + 10 < hz.at(-1) ? tick : `${tick} Hz`, x(tick) - 8, height - 5);
  }
  for (const tick of [-20, 0, 20]) {
    line(pen, [[x(0), y(tick)], [x(hz.at(-1)), y(tick)]], GRID, 1);
    pen.fillText(`${tick} dB`, 2, y(tick) + 4);
  }
  db.forEach((row, i) => {
    const style = [COLOURS[i % 4], 1.6, DASHES[i % 4]];
    line(pen, row.map((value, n) => (value === null ? null : [x(hz[n]), y(value)])), ...style);
    if (i >= 4) return;
    line(pen, [[width - 74, 12 + i * 15], [width - 44, 12 + i * 15]], ...style);
    pen.fillText(channels[i], width - 38, 16 + i * 15);
  });
}
