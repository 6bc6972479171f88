// Fetching: outlines on the camera's picture, a warning about the colour, and the marker to print.

import { addCard, isStopped, onStatus } from "../cards.js";
import { $, element, setText, whileShown } from "../dom.js";
import { robot } from "../robot.js";

const SVG = "http://www.w3.org/2000/svg";
const MARGIN = 0.02; // round the object on offer, as a share of the picture

export default function () {
  const overlay = shape("svg", { id: "outlines", viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": true });
  const matching = shape("path", { class: "matching" });
  const offered = shape("path", { id: "offered" });
  overlay.append(matching, offered);
  $("picture").append(overlay);

  const found = element("p", { id: "matches", className: "hint" });
  const warning = element("p", { id: "colour-warning", role: "status", hidden: true });
  addCard({
    slot: "settings",
    children: [found, warning],
    shown: (status) => status.controller.fetches && isStopped(status),
  });
  addCard({
    slot: "settings",
    order: 2,
    children: [element("a", { id: "marker", href: "/api/marker.pdf" }, "Print the marker that shows the robot its home")],
    shown: ({ controller }) => controller.fetches === "to_marker",
  });

  whileShown(found, 500, async () => {
    const { outlines, objects, warning: words } = await robot.json("matches");
    matching.setAttribute("d", outlines.map(path).join(""));
    const count = ["no object", "one object"][objects] ?? `${objects} objects`;
    setText(found, outlines.length ? `What has this colour is outlined in the picture: ${count} to fetch.` : "Nothing in the picture has this colour.");
    setText(warning, words);
    warning.hidden = !words;
  });
  onStatus((status) => {
    const { marked, fetches } = status.controller;
    matching.style.display = fetches && isStopped(status) ? "" : "none";
    offered.setAttribute("d", marked ? frame(marked) : "");
  });
}

const path = (points) => `M${points.join("L")}Z`;

function frame([left, top, right, bottom]) {
  const [x0, y0, x1, y1] = [left - MARGIN, top - MARGIN, right + MARGIN, bottom + MARGIN];
  return path([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]);
}

function shape(name, attributes) {
  const made = document.createElementNS(SVG, name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}
