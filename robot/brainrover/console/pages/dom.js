// Small helpers. Text only ever goes in as text, never as markup.

import { robot } from "./robot.js";

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Leaves unchanged text alone, so that a screen reader does not read it again. */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** A phone has no keys to speak of. */
export const hasKeyboard = () => matchMedia("(hover: hover) and (pointer: fine) and (min-width: 52rem)").matches;

const CONTROLS = "button, a, select, input, summary";
const isUsable = (control) => control.offsetParent && !control.matches(":disabled");
const keys = new WeakMap();

/** Builds only the items whose data has changed. If one had the focus, its successor gets it. */
export function setChildren(parent, items, build) {
  const [old, wanted] = [[...parent.children], items.map((item) => JSON.stringify(item))];
  if (old.length === wanted.length && old.every((child, i) => keys.get(child) === wanted[i])) return;
  const focused = document.activeElement;
  const row = old.findIndex((child) => child.contains(focused));
  const controlsOf = (child) => [child, ...child.querySelectorAll("*")].filter((part) => part.matches(CONTROLS));
  const column = row < 0 ? -1 : controlsOf(old[row]).indexOf(focused);
  const spare = new Set(old);
  const children = items.map((item, i) => {
    const child = [...spare].find((each) => keys.get(each) === wanted[i]) ?? build(item, i);
    spare.delete(child);
    keys.set(child, wanted[i]);
    return child;
  });
  for (const child of spare) child.remove();
  children.forEach((child, i) => parent.children[i] !== child && parent.insertBefore(child, parent.children[i] ?? null));
  if (row < 0 || document.activeElement === focused || !children.length) return;
  const successor = focused.isConnected ? focused : controlsOf(children[Math.min(row, children.length - 1)])[column];
  successor?.focus({ preventScroll: true });
}

let parked = null; // { control, beside }

/** If `change` hides, removes or switches off what has the focus, that waits beside it meanwhile. */
export function keepingFocus(change) {
  const around = (control) => {
    const places = [];
    for (let place = control; (place = place.parentElement?.closest("li, .card, section, main")); ) places.push(place);
    return places;
  };
  const before = document.activeElement;
  const places = around(before);
  change();
  if (parked && document.activeElement !== parked.beside) parked = null;
  if (parked && isUsable(parked.control)) parked.control.focus({ preventScroll: true });
  const control = document.activeElement === document.body ? before : document.activeElement;
  if (!places.length || !control.matches(CONTROLS) || isUsable(control)) return;
  const beside = [...around(control), ...places].find((place) => place.offsetParent);
  if (!beside) return;
  beside.tabIndex = -1; // never another button, which a repeating Enter would press
  beside.focus({ preventScroll: true });
  parked = { control, beside };
}

export function setOptions(select, pairs) {
  setChildren(select, pairs, ([value, label]) => element("option", { value }, label));
}

const CHOOSING_MS = 1500; // from a choice until the robot has taken it up or refused it
const chosenMs = new WeakMap();
addEventListener("change", ({ target }) => chosenMs.set(target, performance.now()), true);

/** Shows the robot's value, unless the user is typing another or has only just chosen it. */
export function setValue(control, value) {
  const typing = document.activeElement === control && control.matches("input");
  const choosing = performance.now() - (chosenMs.get(control) ?? -Infinity) < CHOOSING_MS;
  if (!typing && !choosing && control.value !== String(value)) control.value = value;
}

export function mark(target, attribute, on) {
  if (on) target.setAttribute(attribute, "true");
  else target.removeAttribute(attribute);
}

/** Calls `changed(true)` while the button, or its key, is held, and `changed(false)` after. */
export function whileHeld(button, key, changed) {
  let held = false;
  const set = (now) => {
    if (now === held) return;
    held = now;
    mark(button, "aria-pressed", held);
    changed(held);
  };
  const isMine = (event) =>
    (event.key === "Enter" && event.target === button) ||
    (event.key.toLowerCase() === key.toLowerCase() && !event.target.matches("input, select"));
  button.addEventListener("pointerdown", () => isUsable(button) && set(true));
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  for (const type of ["pointerup", "pointerleave", "pointercancel", "blur"]) {
    button.addEventListener(type, () => set(false));
  }
  addEventListener("keydown", (event) => {
    if (!isMine(event) || !isUsable(button) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (!event.repeat) set(true);
  });
  addEventListener("keyup", (event) => {
    if (event.key === "Enter" || event.key.toLowerCase() === key.toLowerCase()) set(false);
  });
  addEventListener("blur", () => set(false));
  robot.on("stale", () => set(false)); // a button that is switched off hears of no release
  document.addEventListener("visibilitychange", () => set(false));
  return () => set(false);
}

/** Sizes a canvas to its box, and gives a cleared context that draws in CSS pixels. */
export function drawing(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "13px system-ui, sans-serif";
  pen.fillStyle = "#f3f6fa";
  return { pen, width, height };
}

/** Strokes a line through [x, y] points. A null point breaks it. */
export function line(pen, points, colour, width = 1.5, dashes = []) {
  pen.beginPath();
  points.forEach((point, i) => point && pen[points[i - 1] ? "lineTo" : "moveTo"](...point));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke();
}

const FEED_STALE_MS = 700; // after the next was due

/**
 * Runs `work` again and again while `target` can be seen, never two at once. While it fails or is
 * overdue, or gives false, the `feeds` that it draws are marked as stale.
 */
export async function whileShown(target, pauseMs, work, feeds = []) {
  const setStale = (stale) => feeds.forEach((feed) => feed.toggleAttribute("data-stale", stale));
  let overdue = 0;
  setStale(true);
  for (;;) {
    const shown = target.offsetParent && !document.hidden;
    if (shown && (await work().catch(() => false)) !== false) {
      setStale(false);
      clearTimeout(overdue);
      overdue = setTimeout(setStale, pauseMs + FEED_STALE_MS, true);
    }
    await new Promise((resolve) => setTimeout(resolve, shown ? pauseMs : Math.min(pauseMs, 100)));
  }
}
