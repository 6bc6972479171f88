// Questions. A modal dialog would block STOP, so here only the rest of the page is made inert.

import { element } from "./dom.js";
import { robot } from "./robot.js";

let open = null;

/**
 * Gives false for no, and true for yes. With a `field`, as { label, value }, yes gives its text.
 * STOP, and losing the connection, answer no.
 */
export async function ask({ title, text = "", yes, no = "Cancel", field, id = "question" }) {
  cancelQuestion();
  const input = field && element("input", { value: field.value, maxLength: 60, required: true, autocomplete: "off" });
  const refuse = element("button", { type: "button", onclick: cancelQuestion }, no);
  const dialog = element("dialog", { id, ariaLabel: title },
    element("form", { method: "dialog" },
      element("h2", {}, title),
      ...(text ? [element("p", {}, text)] : []),
      ...(input ? [element("label", {}, field.label, input)] : []),
      element("div", { className: "row" }, refuse, element("button", { value: "yes", className: "primary" }, yes))));
  const asker = document.activeElement;
  document.body.append((open = dialog));
  dialog.show();
  setInert(true);
  (input ?? refuse).focus();
  input?.select();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  dialog.remove();
  if (open === dialog) {
    open = null;
    setInert(false);
    // Its list may have been drawn again meanwhile.
    const twin = [...document.querySelectorAll("[aria-label]")].find((each) => each.ariaLabel === asker.ariaLabel);
    (asker.isConnected ? asker : twin)?.focus({ preventScroll: true });
  }
  return dialog.returnValue === "yes" && (input ? input.value : true);
}

export function cancelQuestion() {
  open?.close("no");
}

function setInert(inert) {
  for (const part of document.querySelectorAll("nav, main")) part.inert = inert;
}

robot.on("lost", cancelQuestion);
