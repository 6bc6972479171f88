// The arrows or buttons around a picture.

import { element } from "./dom.js";
import { PARADIGMS } from "./words.js";

export const flashes = (paradigm) => Boolean(PARADIGMS[paradigm]?.stimulus);

export function setStage(stage, paradigm, target = null) {
  const layout = PARADIGMS[paradigm]?.stimulus || undefined;
  if (stage.dataset.layout !== layout) {
    for (const old of stage.querySelectorAll(".flasher")) old.remove();
    delete stage.dataset.layout;
    if (layout) stage.dataset.layout = layout;
    for (const [item, [text, area]] of Object.entries(PARADIGMS[paradigm]?.items ?? {})) {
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
