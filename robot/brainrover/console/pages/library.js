// Models and recordings: list, activate, download.

import { $, element, setChildren, whileShown } from "./dom.js";
import { robot } from "./robot.js";
import { paradigmName } from "./words.js";

const SHIPPED = { name: null, verdict: "It needs no calibration. A model of your own will do better." };

export function startLibrary({ paradigms }) {
  const [[paradigm, { montage: channels }]] = Object.entries(paradigms);
  let library = null;
  whileShown($("library-view"), 1000, async () => {
    library = await (await robot.get("library")).json();
  });
  return ({ wearer, model }) => {
    if (!library) return;
    const models = [...library.models, { ...SHIPPED, paradigm, channels, wearer }].map((item) => ({
      ...item,
      active: item.wearer === wearer && item.name === model?.name,
    }));
    setChildren($("models"), models, modelItem);
    setChildren($("recordings"), library.recordings.length ? library.recordings : [null], recordingItem);
  };
}

function modelItem(model) {
  const title = model.name ?? "The shipped model";
  const activate = element("button", { disabled: model.active }, model.active ? "✓ Active" : "Activate");
  activate.ariaLabel = `${activate.textContent}: ${title}`;
  activate.onclick = () => robot.act("activate", { wearer: model.wearer, model: model.name });
  const about = model.error ?? `${paradigmName(model.paradigm)}, on ${model.channels.join(", ")}. ${model.verdict ?? ""}`;
  return element("li", {},
    element("h3", {}, title),
    ...(model.name ? [owner(model)] : []),
    element("p", {}, about),
    element("div", { className: "row" }, activate, ...(model.name ? [download(model)] : [])));
}

function recordingItem(recording) {
  if (!recording) return element("li", {}, "None yet. Each calibration is kept here.");
  return element("li", {}, element("h3", {}, recording.name), owner(recording), download(recording));
}

function owner({ wearer, modified, bytes }) {
  const when = new Date(modified * 1000).toLocaleString();
  return element("p", { className: "hint" }, `${wearer} · ${when} · ${Math.ceil(bytes / 1000)} kB`);
}

function download({ wearer, name }) {
  const href = `/api/download?${new URLSearchParams({ wearer, name })}`;
  return element("a", { href, download: "", className: "button", ariaLabel: `Download ${name}` }, "Download");
}
