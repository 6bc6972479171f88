// `brainrover try`: the way from the electrodes to a first drive, and the choice of a course.

import { addCard, isStopped } from "../cards.js";
import { element, setChildren, setOptions, setText, setValue } from "../dom.js";
import { sessions } from "../history.js";
import { robot } from "../robot.js";
import { capital, setWords } from "../words.js";

const trying = ({ simulation }) => simulation?.try;
const hasHeadset = (status) => trying(status) && !status.simulation.wearer;

/** Each is a name, its view, whether it is done, and what to do. */
function steps(status) {
  const { readiness, model, training, simulation } = status;
  const practised = sessions(status).some(({ paradigm }) => paradigm === model?.paradigm);
  return [
    ["Electrodes", "setup", readiness === "ready", "Place the electrodes as the picture shows, until each one reads Good."],
    ["Calibrate", "calibrate", Boolean(model?.name), training ? "Your model is being trained." : "Turn the sound up, and press Start calibration, so that the robot learns your signal."],
    ["Practise", "calibrate", practised || simulation.succeeded, "Press Start practice, to see how well the robot reads you."],
    ["Drive", "drive", simulation.succeeded, "Press Drive by EEG, and steer the simulated robot."],
  ];
}

export default function () {
  for (const slot of ["setup", "calibrate"]) addGuide(slot);
  for (const slot of ["setup", "drive-side"]) addSearch(slot);
  const course = element("select", { id: "course", onchange: () => robot.act("try", { course: course.value }) });
  addCard({
    slot: "settings",
    order: -1,
    children: [element("label", {}, "Course", course)],
    shown: trying,
    enabled: isStopped,
    draw: ({ simulation }) => {
      setOptions(course, simulation.try.courses.map((name) => [name, capital(name)]));
      setValue(course, simulation.course);
    },
  }).parentElement.querySelector("h2").after(course.closest("fieldset"));
}

function addGuide(view) {
  const list = element("p", { className: "row" });
  const advice = element("p", { role: "status" });
  const next = element("a", { className: "button primary" });
  addCard({
    slot: view,
    id: `guide-${view}`,
    title: "Your first drive",
    order: -2,
    children: [list, advice, next],
    shown: (status) => hasHeadset(status) && trying(status).found,
    draw: (status) => {
      const all = steps(status);
      const now = all.find(([, , done]) => !done);
      setChildren(list, all.map(([name, , done], i) => [`${done ? "✓" : `${i + 1}.`} ${name}`, done, name === now?.[0]]), ([text, done, current]) =>
        element(current ? "strong" : "span", { className: done ? "good" : current ? "" : "hint" }, text));
      setText(advice, now?.[3] ?? "You made it. Your model is a real one: download it under Models, and upload it to your robot.");
      const [name, target] = now ?? ["Models", "library"];
      Object.assign(next, { href: `#${target}`, hidden: target === view });
      setText(next, `Next: ${name}`);
    },
  });
}

function addSearch(slot) {
  const [state, cause] = [element("p", { role: "status" }), element("div", { className: "hint" })];
  const change = element("button", { onclick: () => robot.act("try", { headset: !hasHeadset(robot.status) }) });
  addCard({
    slot,
    id: `search-${slot}`,
    title: "Your headset",
    order: -3,
    children: [state, cause, change],
    shown: (status) => trying(status) && !(hasHeadset(status) && trying(status).found),
    enabled: isStopped,
    draw: (status) => {
      const { found, sought } = trying(status);
      const real = hasHeadset(status);
      setText(state, found ? "✓ Your headset is found." : `Looking for ${sought}. The search goes on by itself.`);
      setWords(cause, real ? status.eeg.detail : "Meanwhile a simulated wearer stands in. Its models are kept apart from yours.");
      setText(change, real ? "Use the simulated wearer" : "Use my headset");
      change.className = found ? "primary" : "";
    },
  });
}
