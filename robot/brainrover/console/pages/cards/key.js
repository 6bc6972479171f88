// The key in the wearer's hand: choosing it by pressing it, and driving with it as the switch.

import { addCard, isStopped, mayDrive, redraw } from "../cards.js";
import { element, setText } from "../dom.js";
import { robot } from "../robot.js";

const HOW = {
  button: "Any press stops the robot. Three quick presses arm it, and five calibrate.",
  switch: "It drives, and never arms or disarms. Use the robot's button or STOP for that.",
};

export default function () {
  let waiting = false;
  const button = (label, onclick) => element("button", { onclick }, label);
  const choose = (role) => async () => {
    waiting = true;
    redraw();
    await robot.act("choose_key", { role });
    waiting = false;
    redraw();
  };
  const state = element("p", { id: "key-state", role: "status" });
  const light = element("p", { id: "key-light", className: "hint" });
  const how = element("p", { className: "hint" });
  const choosers = [button("Choose as the button", choose("button")), button("Choose as the switch", choose("switch"))];
  const forget = button("Forget the key", () => robot.act("forget_key"));
  addCard({
    slot: "setup-side",
    title: "Key in the hand",
    id: "hand-key",
    order: 8,
    children: [state, light, element("div", { className: "row" }, ...choosers, forget), how],
    shown: ({ key }) => Boolean(key),
    enabled: isStopped,
    draw: ({ key }) => {
      setText(state, waiting ? "Wake the key, and press it twice now." : describe(key));
      light.hidden = waiting || !key.device || Boolean(key.trouble);
      setText(light, key.pressed ? "● Pressed" : "○ Press it to try it");
      setText(how, key.device ? HOW[key.role] : "A camera remote, presenter, gamepad or switch, plugged into the robot or paired with it.");
      forget.hidden = !key.device;
      for (const each of [...choosers, forget]) each.disabled = waiting;
    },
  });

  const arm = button("Drive with the key", () => robot.act("arm", { mode: "key" }));
  const hint = element("p", { className: "hint" }, "Press the key to turn, again as it faces your way, and again to stop.");
  addCard({
    slot: "driving",
    children: [arm, hint],
    shown: ({ key, armed, mode }) => key?.role === "switch" && Boolean(key.device) && (!armed || mode === "key"),
    enabled: mayDrive,
    draw: (status) => {
      arm.hidden = status.armed;
      arm.disabled = !isStopped(status);
      hint.hidden = !status.armed;
    },
  });
}

function describe({ device, role, trouble }) {
  if (!device) return "No key is chosen.";
  return `${device} is the ${role}. ${trouble ? "It is not connected." : "It is connected."}`;
}
