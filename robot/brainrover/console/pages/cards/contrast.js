// The contrast of flicker on this display.

import { addCard } from "../cards.js";
import { element, setText, setValue } from "../dom.js";
import { CONTRAST, flicker } from "../flicker.js";

export default function () {
  const input = element("input", { id: "contrast", type: "range", min: CONTRAST.least, max: CONTRAST.most, step: 10 });
  const shown = element("span");
  input.oninput = () => (flicker.contrast = Number(input.value));
  addCard({
    slot: "setup-side",
    title: "Flicker",
    order: 10,
    children: [
      element("label", {}, shown, input),
      element("p", { className: "hint" }, "Only for flickering arrows. Lower contrast is easier on the eyes, and gives slower commands. Set it before you calibrate."),
    ],
    draw: () => {
      setValue(input, flicker.contrast);
      setText(shown, `Contrast: ${flicker.contrast}%`);
    },
  });
}
