// Models, recordings and wearers: activate, download, rename and delete.

import { isStopped, redraw } from "./cards.js";
import { ask } from "./dialog.js";
import { $, element, setChildren, setText, whileShown } from "./dom.js";
import { robot } from "./robot.js";
import { inWords, paradigmName } from "./words.js";

const SHIPPED = { name: null, verdict: "It needs no calibration. A model of your own will do better." };
const GOES_TOO = { wearer: "Their models and recordings go too. ", model: "", recording: "" };

let library = null;

async function refresh() {
  library = await robot.json("library");
  redraw();
}

/** Acts, and shows the outcome at once. `undoable()` gives what was done, and the action back. */
async function change(action, fields, undoable) {
  if (!(await robot.act(action, fields))) return;
  await refresh().catch(() => {});
  $("undo").hidden = !undoable;
  if (!undoable) return;
  const [text, ...back] = undoable();
  setText($("undo-text"), text);
  $("undo-it").onclick = () => change(...back);
}

export function startLibrary({ paradigms }) {
  const [[paradigm, { montage: channels }]] = Object.entries(paradigms);
  whileShown($("library-view"), 1000, refresh);
  addEventListener("hashchange", () => ($("undo").hidden = true));
  return (status) => {
    if (!library) return;
    const { wearer, model, chosen_model } = status;
    const models = [...library.models, { ...SHIPPED, paradigm, channels, wearer }].map((item) => {
      const active = item.wearer === wearer && item.name === chosen_model;
      return { ...item, active, unusable: active && !model };
    });
    const people = [...new Set([...library.wearers, wearer])].map((name) => ({ wearer: name, active: name === wearer, stored: library.wearers.includes(name) }));
    setChildren($("models"), models, modelItem);
    setChildren($("recordings"), library.recordings.length ? library.recordings : [null], recordingItem);
    setChildren($("people"), people, wearerItem);
    setChildren($("deleted"), library.deleted, deletedItem);
    $("bin").hidden = !library.deleted.length;
    for (const button of document.querySelectorAll("[data-changes], #undo-it")) {
      button.disabled = !isStopped(status) || button.dataset.changes === "nothing";
    }
  };
}

function button(text, title, onclick, done = false) {
  const made = element("button", { ariaLabel: `${text}: ${title}`, onclick }, text);
  made.dataset.changes = done ? "nothing" : "files";
  return made;
}

const row = (...controls) => element("div", { className: "row" }, ...controls);

function modelItem(model) {
  const title = model.name ?? "The shipped model";
  const activate = () => change("activate", { wearer: model.wearer, model: model.name });
  const about = model.error ?? `${paradigmName(model.paradigm)}, on ${model.channels.join(", ")}. ${model.verdict ?? ""}`;
  const unusable = "⚠ It is active, but cannot drive as things stand. The message at the top says why.";
  return element("li", {},
    element("h3", {}, title),
    ...(model.name ? [owner(model)] : []),
    element("div", {}, ...inWords(about)),
    ...(model.unusable ? [element("p", { className: "poor" }, unusable)] : []),
    row(button(model.active ? "✓ Active" : "Activate", title, activate, model.active || Boolean(model.error)),
      ...(model.name ? [download(model), ...tidying("model", model)] : [])));
}

function recordingItem(recording) {
  if (!recording) return element("li", {}, "None yet. Each calibration is kept here.");
  if (recording.unsaved) {
    const why = element("p", { className: "poor" }, "⚠ Not saved yet. Download it before the robot is switched off.");
    return element("li", {}, element("h3", {}, recording.name), owner(recording), why, row(download(recording)));
  }
  const train = button("Train", recording.name, () => change("train", { wearer: recording.wearer, recording: recording.name }));
  return element("li", {}, element("h3", {}, recording.name), owner(recording), row(train, download(recording), ...tidying("recording", recording)));
}

function wearerItem({ wearer, active, stored }) {
  const choose = () => change("wearer", { name: wearer, restore: true });
  const [renaming, deleting] = tidying("wearer", { wearer });
  return element("li", {}, element("h3", {}, wearer),
    row(button(active ? "✓ Wearing" : "Choose", wearer, choose, active), renaming, ...(stored ? [deleting] : [])));
}

function deletedItem({ number, kind, wearer, name }) {
  const title = name ?? wearer;
  const erase = async () => {
    if (await ask({ title: `Erase “${title}” for good?`, text: "This cannot be undone.", yes: "Erase" })) change("erase", { number });
  };
  return element("li", {}, element("h3", {}, title),
    element("p", { className: "hint" }, name ? `A ${kind} of ${wearer}` : "A wearer, with their models and recordings"),
    row(button("Restore", title, () => change("undelete", { number })), button("Erase", title, erase)));
}

function tidying(kind, { wearer, name }) {
  const [thing, title] = [{ kind, wearer, name }, name ?? wearer];
  const names = () => (name ? library[`${kind}s`].filter((item) => item.wearer === wearer).map((item) => item.name) : library.wearers);
  const rename = async () => {
    const value = name ? name.replace(/\.\w+$/, "") : wearer;
    const to = await ask({ title: `Rename “${title}”`, field: { label: "New name", value }, yes: "Rename" });
    if (!to || to === value) return;
    const before = names();
    change("rename", { ...thing, to }, () => {
      const now = names().find((each) => !before.includes(each)) ?? to;
      return [`Renamed “${title}” to “${now}”.`, "rename", { ...thing, [name ? "name" : "wearer"]: now, to: title }];
    });
  };
  const remove = async () => {
    if (!(await ask({ title: `Delete “${title}”?`, text: `${GOES_TOO[kind]}You can undo this.`, yes: "Delete" }))) return;
    change("delete", thing, () => [`Deleted “${title}”.`, "undelete", { number: library.deleted[0]?.number }]);
  };
  return [button("Rename", title, rename), button("Delete", title, remove)];
}

function owner({ wearer, modified, bytes }) {
  const when = new Date(modified * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return element("p", { className: "hint" }, `${wearer} · ${when} · ${Math.ceil(bytes / 1000)}\u00a0kB`);
}

function download({ wearer, name }) {
  const href = `/api/download?${new URLSearchParams({ wearer, name })}`;
  return element("a", { href, download: "", className: "button", ariaLabel: `Download ${name}` }, "Download");
}
