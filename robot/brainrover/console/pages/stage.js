// The arrows or buttons around a picture.

import { element } from "./dom.js";

const LAYOUTS = {
  arrows: { forward: ["▲", "1/2"], right: ["▶", "2/3"], reverse: ["▼", "3/2"], left: ["◀", "2/1"] },
  buttons: {
    0: ["Fast", "1/2"], 1: ["•", "1/3"], 2: ["•", "2/3"], 3: ["•", "3/3"],
    4: ["Stop", "3/2"], 5: ["•", "3/1"], 6: ["•", "2/1"], 7: ["•", "1/1"],
  },
};
const LAYOUT_OF = { p300: "arrows", hybrid: "buttons" };

export const flashes = (paradigm) => paradigm in LAYOUT_OF;

export function setStage(stage, paradigm, target = null) {
  const layout = LAYOUT_OF[paradigm];
  if (stage.dataset.layout !== layout) {
    for (const old of stage.querySelectorAll(".flasher")) old.remove();
    delete stage.dataset.layout;
    if (layout) stage.dataset.layout = layout;
    for (const [item, [text, area]] of Object.entries(LAYOUTS[layout] ?? {})) {
      const flasher = element("div", { className: "flasher", ariaHidden: "true" }, text);
      flasher.dataset.item = item;
      flasher.style.gridArea = area;
      stage.append(flasher);
    }
  }
  for (const flasher of stage.querySelectorAll(".flasher")) {
    flasher.classList.toggle("target", flasher.dataset.item === target);
  }
}
