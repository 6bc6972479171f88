// How long this display takes to show a flash. It belongs to the display, so its browser keeps it.

import { addCard } from "../cards.js";
import { element, setValue } from "../dom.js";
import { MOST_DELAY_MS, display } from "../flasher.js";
import { robot } from "../robot.js";

export default function () {
  const input = element("input", { id: "display-delay", type: "number", min: 0, max: MOST_DELAY_MS });
  input.onchange = () => {
    if (input.validity.valid) display.delayMs = input.value === "" ? null : Number(input.value);
    else robot.refuse(`Give the display's delay as a whole number from 0 to ${MOST_DELAY_MS}.`);
  };
  addCard({
    slot: "setup-side",
    title: "This display",
    order: 9,
    children: [
      element("label", {}, "Delay in showing a flash, in milliseconds", input),
      element("p", { className: "hint" }, "This matters only if you calibrate with flashes on one display and drive on another. Calibrate again after you change it."),
    ],
    draw: () => setValue(input, display.delayMs),
  });
}
