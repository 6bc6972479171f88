// A model that is being trained: how far it has come, and Cancel.

import { addCard } from "../cards.js";
import { element, setText } from "../dom.js";
import { robot } from "../robot.js";
import { paradigmName } from "../words.js";

export default function () {
  for (const slot of ["calibrate", "library"]) {
    const about = element("p");
    const stage = element("span", { role: "status" });
    const bar = element("progress", { max: 1 });
    const cancel = element("button", { onclick: () => robot.act("training", { action: "cancel" }) }, "Cancel training");
    addCard({
      slot,
      id: `training-${slot}`,
      title: "Training",
      order: -3,
      children: [about, element("label", {}, stage, bar), cancel],
      shown: ({ training }) => training,
      draw: ({ training }) => {
        setText(about, `${paradigmName(training.paradigm)}, for ${training.wearer}.`);
        setText(stage, training.waiting ? "It starts when the robot is stopped." : `${training.stage}…`);
        if (training.progress && !training.waiting) bar.value = training.progress;
        else bar.removeAttribute("value");
      },
    });
  }
}
