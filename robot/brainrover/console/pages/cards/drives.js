// Past drives, to download.

import { addCard } from "../cards.js";
import { $, element, setChildren, whileShown } from "../dom.js";
import { robot } from "../robot.js";

function driveItem(drive) {
  if (!drive) return element("li", {}, "The robot has not driven yet.");
  const number = Number(drive.name.split("-")[1]);
  const when = new Date(drive.modified * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const href = `api/drive.mcap?${new URLSearchParams({ name: drive.name })}`;
  return element("li", {},
    element("p", { className: "hint" }, `Until ${when} · ${Math.max(0.1, drive.bytes / 1e6).toFixed(1)}\u00a0MB`),
    element("a", { href, download: drive.name, className: "button" }, `Download log ${number}`));
}

export default function () {
  const list = element("ul", { id: "drives", className: "items" });
  const hint = "To see why the robot did what it did, give a log to the laptop tool's report command. A log holds the wearer's EEG.";
  addCard({
    slot: "library-side",
    title: "Past drives",
    order: 8,
    children: [list, element("p", { className: "hint" }, hint)],
  });
  whileShown($("library-view"), 10000, async () => {
    const { drives } = await robot.json("drives");
    setChildren(list, drives.length ? drives : [null], driveItem);
  });
}
