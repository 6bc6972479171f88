// Small helpers. Text only ever goes in as text, never as markup.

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

const shown = new WeakMap();

/** Rebuilds a list only when its data changes, so that focus and selections survive. */
export function setChildren(parent, items, build) {
  const key = JSON.stringify(items);
  if (shown.get(parent) === key) return;
  shown.set(parent, key);
  parent.replaceChildren(...items.map(build));
}

export function setOptions(select, pairs) {
  setChildren(select, pairs, ([value, label]) => element("option", { value }, label));
}

/** Shows the robot's value, unless the user is choosing another. */
export function setValue(control, value) {
  if (document.activeElement !== control) control.value = value;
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
  button.addEventListener("pointerdown", () => set(true));
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  for (const type of ["pointerup", "pointerleave", "pointercancel", "blur"]) {
    button.addEventListener(type, () => set(false));
  }
  addEventListener("keydown", (event) => {
    if (!isMine(event) || !button.offsetParent || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (!event.repeat) set(true);
  });
  addEventListener("keyup", (event) => {
    if (event.key === "Enter" || event.key.toLowerCase() === key.toLowerCase()) set(false);
  });
  addEventListener("blur", () => set(false));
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

/** Runs `work` again and again while `target` can be seen, never two at once. */
export async function whileShown(target, pauseMs, work) {
  for (;;) {
    if (target.offsetParent && !document.hidden) await work().catch(() => {});
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}
