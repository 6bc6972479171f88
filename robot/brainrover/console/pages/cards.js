// How a part of the console joins in. Each module in cards/ is found by the robot, and its default
// export is called once, with the robot's options.
//
// Whatever is inside <main> is marked as stale, and has its controls switched off, while the status
// is old. So a part keeps no state of the robot's, and need not think about the connection.

import { $, element, keepingFocus } from "./dom.js";
import { robot } from "./robot.js";

const drawers = [];

export const isStopped = ({ armed, calibration }) => !armed && !calibration;
export const mayDrive = ({ driver }) => driver !== "another";

/** Calls `draw(status)` with each new status. One that fails does not hold up the others. */
export function onStatus(draw) {
  drawers.push(draw);
}

/**
 * Adds a card to an element of index.html that has this `data-slot`, and returns it. With no
 * title it is a plain part, for a slot inside a card. `shown`, `enabled` and `draw` are given the
 * status. Cards go by `order`; the page's own are at 0.
 */
export function addCard({ slot, title, id, order = 1, children = [], shown, enabled, draw }) {
  const card = element("fieldset", { className: title ? "card" : "part", role: "none", hidden: true }, ...children);
  if (title) card.prepend(element("h2", {}, title));
  if (id) card.id = id;
  card.dataset.order = order;
  const parent = document.querySelector(`[data-slot="${slot}"]`);
  const later = [...parent.children].find((other) => Number(other.dataset.order ?? 0) > order);
  parent.insertBefore(card, later ?? null);
  document.querySelector(`nav a[href="#${parent.closest("section").id.replace("-view", "")}"]`).hidden = false;
  onStatus((status) => {
    card.hidden = shown ? !shown(status) : false;
    card.disabled = enabled ? !enabled(status) : false;
    if (!card.hidden) draw?.(status);
  });
  return card;
}

/** Draws everything now: for a change that the page itself has made, such as a list that came. */
export function redraw() {
  const { status, live } = robot;
  if (!status) return;
  keepingFocus(() => {
    document.body.toggleAttribute("data-stale", !live);
    document.body.toggleAttribute("data-busy", !isStopped(status));
    $("everything").disabled = !live;
    for (const draw of drawers) {
      try {
        draw(status);
      } catch (error) {
        reportError(error);
      }
    }
  });
}

robot.on("status", redraw);
robot.on("stale", redraw);
