// Hold-to-drive. The robot stops by itself unless the hold is repeated.

import { $, whileHeld } from "./dom.js";
import { robot } from "./robot.js";

const REPEAT_MS = 100;
const WAYS = {
  forward: { key: "ArrowUp", speed: 0.2, turn: 0 },
  reverse: { key: "ArrowDown", speed: -0.1, turn: 0 },
  left: { key: "ArrowLeft", speed: 0, turn: 0.7 },
  right: { key: "ArrowRight", speed: 0, turn: -0.7 },
};

export function startManual() {
  const held = new Set();
  const sum = (part) => [...held].reduce((total, way) => total + way[part], 0);
  const send = () => {
    if (!$("pad").hidden) robot.send("hold", { speed_m_s: sum("speed"), turn_rad_s: sum("turn") });
  };
  const releases = [...$("pad").children].map((button) => {
    const way = WAYS[button.dataset.way];
    return whileHeld(button, way.key, (down) => {
      held[down ? "add" : "delete"](way);
      send();
    });
  });
  setInterval(() => held.size && send(), REPEAT_MS);

  return ({ mode, driver }) => {
    $("pad").hidden = !(mode === "manual" && driver === "you");
    if ($("pad").hidden) releases.forEach((release) => release());
  };
}
