// Which view is shown, and how much of the screen is left for it.

import { isStopped, onStatus, redraw } from "./cards.js";
import { $, mark } from "./dom.js";
import { robot } from "./robot.js";

const links = () => [...document.querySelectorAll("nav a:not([hidden])")];
let view = null;

export const currentView = () => view;

function showView() {
  const known = links().some((link) => link.hash === location.hash);
  view = known ? location.hash.slice(1) : firstView(robot.status);
  history.replaceState(null, "", `#${view}`); // this also clears a token out of the address
  for (const link of links()) {
    const shown = link.hash === `#${view}`;
    $(`${link.hash.slice(1)}-view`).hidden = !shown;
    mark(link, "aria-current", shown);
  }
  redraw();
}

function firstView({ armed, calibration, simulation }) {
  if (calibration) return "calibrate";
  return armed || simulation?.wearer ? "drive" : "setup";
}

function measure() {
  const { style } = document.documentElement;
  style.setProperty("--header", `${document.querySelector("header").offsetHeight}px`);
  // Only while it is under way must a view make room for a message. Otherwise it keeps its size.
  const first = $(isStopped(robot.status) ? "everything" : `${view}-view`);
  style.setProperty("--above", `${Math.ceil(first.getBoundingClientRect().top + scrollY)}px`);
}

export function startViews() {
  addEventListener("hashchange", showView);
  showView();
  const observer = new ResizeObserver(measure);
  for (const part of document.querySelectorAll("header, #urgent, #messages")) observer.observe(part);
  let wasBusy = false;
  onStatus(({ armed, calibration, driver }) => {
    const busy = armed || Boolean(calibration);
    if (busy === wasBusy) return;
    wasBusy = busy;
    measure();
    if (busy && driver === "you") scrollTo(0, 0); // to the cue and the controls
  });
}
