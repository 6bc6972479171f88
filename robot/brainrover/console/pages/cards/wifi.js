// Which Wi-Fi the robot is on, and joining another.

import { addCard, isStopped } from "../cards.js";
import { ask } from "../dialog.js";
import { element, setChildren, setText, whileShown } from "../dom.js";
import { robot } from "../robot.js";

const LOOK_EVERY_MS = 15_000;

function where({ network, hotspot, joining }) {
  if (joining) return `Trying ${joining}. If this page does not come back, join that network on this device too.`;
  if (hotspot) return `It is using its own hotspot, ${network}.`;
  return network ? `It is on ${network}.` : "It is on no Wi-Fi network.";
}

export default function () {
  const state = element("p");
  const names = element("datalist", { id: "wifi-names" });
  const plain = { autocomplete: "off", autocapitalize: "none", spellcheck: false };
  const ssid = element("input", { id: "wifi-name", required: true, maxLength: 32, ...plain });
  const password = element("input", { id: "wifi-password", type: "password", maxLength: 64, ...plain });
  ssid.setAttribute("list", names.id);

  async function join(event) {
    event.preventDefault();
    const text = "The robot leaves its present network, so this page may lose it. If it cannot join, it is back within two minutes.";
    if (!(await ask({ title: `Join ${ssid.value}?`, text, yes: "Join" }))) return;
    if (await robot.act("wifi_join", { ssid: ssid.value, password: password.value })) password.value = "";
  }

  const card = addCard({
    slot: "robot-side",
    title: "Wi-Fi",
    id: "wifi",
    children: [
      state,
      element("form", { onsubmit: join },
        element("label", {}, "Network", ssid), names,
        element("label", {}, "Password", password),
        element("p", { className: "hint" }, "Leave the password empty for an open network, or for one that the robot knows."),
        element("button", {}, "Join")),
    ],
    shown: ({ computer }) => Boolean(computer),
    enabled: (status) => isStopped(status) && !status.computer?.joining,
    draw: ({ computer }) => {
      setText(state, where(computer));
      setChildren(names, [...new Set([...computer.known, ...computer.nearby])], (value) => element("option", { value }));
    },
  });
  whileShown(card, LOOK_EVERY_MS, async () => isStopped(robot.status) && robot.ask("wifi_look"));
}
