// The simulated world from above.

import { drawing, line } from "./dom.js";

const [ROBOT, TRAIL, WALL, GOAL, FURNITURE] = ["#ffd75e", "#8fd3ff", "#c3cedb", "#86efac", "#8b97a6"];

/** A sign, its colour and its meaning, for each thing on this map. */
export function mapKey({ things, goal, furniture }) {
  return [
    ["●‒", ROBOT, "robot"],
    ["╌╌", TRAIL, "its path"],
    ["━", WALL, "wall"],
    ...(furniture.length ? [["■", FURNITURE, "furniture"], ["┅", WALL, "soft, so the sonars miss it"]] : []),
    ...furniture.filter(({ height_m }) => !height_m).slice(0, 1).map(({ rgb }) => ["■", `rgb(${rgb})`, "rug"]),
    ...(goal ? [["■", GOAL, "goal"]] : []),
    ...(things.length ? [["●", `rgb(${things[0].rgb})`, "objects, in their colours"]] : []),
  ];
}

export function drawMap(canvas, { walls, furniture, things, goal, pose, radius_m, trail }) {
  const { pen, width, height } = drawing(canvas);
  const xs = walls.flatMap((wall) => [wall[0], wall[2]]);
  const ys = walls.flatMap((wall) => [wall[1], wall[3]]);
  const [left, right, low, high] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const scale = Math.min((width - 16) / (right - left), (height - 16) / (high - low));
  const at = (x, y) => [width / 2 + (x - (left + right) / 2) * scale, height / 2 - (y - (low + high) / 2) * scale];
  const disc = (x, y, radius, colour) => {
    pen.beginPath();
    pen.arc(...at(x, y), radius, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
  };
  if (goal) {
    pen.fillText("goal", ...at(goal[0] + 8 / scale, goal[1] + 6 / scale));
    pen.fillStyle = `${GOAL}55`;
    pen.fillRect(...at(goal[0], goal[3]), (goal[2] - goal[0]) * scale, (goal[3] - goal[1]) * scale);
  }
  for (const { corners, height_m, rgb, soft } of furniture) {
    const outline = [...corners, corners[0]].map((point) => at(...point));
    pen.fillStyle = height_m ? `${FURNITURE}88` : `rgb(${rgb} / 25%)`.replaceAll(",", " ");
    pen.fill(new Path2D(`M${outline.join("L")}`));
    if (soft) line(pen, outline, WALL, 2, [3, 3]);
  }
  for (const [x1, y1, x2, y2] of walls) line(pen, [at(x1, y1), at(x2, y2)], WALL, 2);
  line(pen, trail.map((point) => at(...point)), TRAIL, 1.5, [4, 3]);
  const [x, y, heading] = pose;
  const radius = Math.max(radius_m * scale, 5);
  const reach = (1.8 * radius) / scale;
  disc(x, y, radius, ROBOT);
  line(pen, [at(x, y), at(x + reach * Math.cos(heading), y + reach * Math.sin(heading))], ROBOT, 3);
  for (const thing of things) disc(thing.x_m, thing.y_m, Math.max(thing.radius_m * scale, 3), `rgb(${thing.rgb})`);
}
