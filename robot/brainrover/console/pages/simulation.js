// The simulated world: its map, and playing its wearer from the keyboard.

import { $, drawing, element, line, mark, setChildren, setText, whileHeld } from "./dom.js";
import { armByEeg } from "./drive.js";
import { robot } from "./robot.js";
import { PARADIGMS } from "./words.js";

const STATES = { closed: "has their eyes closed", left: "imagines the left hand", right: "imagines the right hand", feet: "imagines the feet" };

export function startSimulation() {
  const act = (fields) => robot.act("play", { state: "rest", ...fields });
  const begin = async (state) => (await act({ state })) && !robot.status.armed && armByEeg();
  $("watch").onclick = () => begin(null);
  $("play").onclick = () => begin("rest");

  return ({ simulation, model }) => {
    $("simulation").hidden = !simulation;
    if (!simulation || !$("map").offsetParent) return;
    const { wearer, collisions, succeeded } = simulation;
    drawMap($("map"), simulation);
    mark($("watch"), "aria-pressed", !wearer.played);
    mark($("play"), "aria-pressed", wearer.played);
    const doing = wearer.gaze ? `watches ${wearer.gaze}` : (STATES[wearer.state] ?? (wearer.state === "rest" || wearer.state === "open" ? "rests" : `does ${wearer.state}`));
    const outcome = { true: "Done!", false: "It did not make it." }[succeeded] ?? "";
    const want = wearer.want ? `, and wants ${wearer.want}` : "";
    setText($("wearer-doing"), `The wearer ${doing}${want}. Collisions: ${collisions}. ${outcome}`);
    setChildren($("states"), (wearer.played && PARADIGMS[model?.paradigm]?.keys) || [], ([key, label, state, gaze]) => {
      const button = element("button", {}, `${label} (hold ${key})`);
      whileHeld(button, key, (down) => act(down ? { state, gaze } : {}));
      return button;
    });
  };
}

function drawMap(canvas, { walls, things, goal, pose, radius_m, trail }) {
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
    pen.fillStyle = "#86efac55";
    pen.fillRect(...at(goal[0], goal[3]), (goal[2] - goal[0]) * scale, (goal[3] - goal[1]) * scale);
  }
  for (const [x1, y1, x2, y2] of walls) line(pen, [at(x1, y1), at(x2, y2)], "#c3cedb", 2);
  line(pen, trail.map((point) => at(...point)), "#8fd3ff", 1.5, [4, 3]);
  const [x, y, heading] = pose;
  const radius = Math.max(radius_m * scale, 5);
  const reach = (1.8 * radius) / scale;
  disc(x, y, radius, "#ffd75e");
  line(pen, [at(x, y), at(x + reach * Math.cos(heading), y + reach * Math.sin(heading))], "#ffd75e", 3);
  for (const thing of things) disc(thing.x_m, thing.y_m, Math.max(thing.radius_m * scale, 3), `rgb(${thing.rgb})`);
}
