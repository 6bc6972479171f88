// The battery, the parts that the robot lacks, and switching it off.

import { addCard, isStopped } from "../cards.js";
import { ask } from "../dialog.js";
import { element, setChildren } from "../dom.js";
import { addMessage } from "../messages.js";
import { robot } from "../robot.js";
import { inWords } from "../words.js";

const WISHES = {
  shut_down: {
    label: "Shut down",
    text: "Pull the plug only after its four falling notes. To start it again, plug it back in.",
    doing: "The robot is shutting down. Pull the plug after its four falling notes, or after half a minute.",
  },
  restart: { label: "Restart", text: "This page reconnects by itself in about a minute.", doing: "The robot is restarting." },
};

function facts({ motors: { battery, guards }, parts }) {
  const state = battery?.flat ? "flat" : battery?.low ? "low" : "good";
  return [
    `Motor battery: ${battery ? `${battery.volts.toFixed(1)} V, ${state}` : "not measured"}.`,
    ...parts.guards.map((name) => `${name[0].toUpperCase()}${name.slice(1)}: ${guards.includes(name) ? "tripped" : "clear"}.`),
    ...parts.limits,
  ];
}

export default function () {
  const list = element("div", { className: "stack" });
  addCard({
    slot: "robot",
    title: "Battery and parts",
    id: "parts",
    children: [list],
    draw: (status) => setChildren(list, facts(status), (text) => element("div", {}, ...inWords(text))),
  });

  const buttons = Object.entries(WISHES).map(([action, { label, text }]) => {
    const onclick = async () => (await ask({ title: `${label} the robot?`, text, yes: label })) && robot.act("power", { action });
    return element("button", { onclick }, label);
  });
  addCard({
    slot: "robot",
    title: "Power",
    id: "power",
    order: 2,
    children: [
      element("div", { className: "row" }, ...buttons),
      element("p", { className: "hint" }, "Or hold the robot's button for 8 seconds, and let go at the two long notes."),
    ],
    shown: ({ computer }) => Boolean(computer),
    enabled: (status) => isStopped(status) && !status.computer?.power,
  });
  addMessage(({ computer }) => computer?.power && { text: WISHES[computer.power].doing, good: true });
  addMessage(({ computer }) => computer?.trouble && { text: computer.trouble, good: false });
}
