// Practice: starting it, feedback beside each cue, and the wearer's history.

import { takeUpWearer } from "../calibrate.js";
import { addCard, isStopped } from "../cards.js";
import { $, element, setChildren, setOptions, setText } from "../dom.js";
import { showBars } from "../evidence.js";
import { display } from "../flasher.js";
import { drawHistory, sessions } from "../history.js";
import { robot } from "../robot.js";
import { flashes } from "../stage.js";
import { PARADIGMS, paradigmName } from "../words.js";

const exercisesOf = ({ model }) => PARADIGMS[model?.paradigm]?.exercises ?? [];

export default function () {
  const choice = element("select", { id: "exercise" });
  addStart(choice);
  addFeedback();
  addHistory(choice);
}

function addStart(choice) {
  const about = element("p");
  const trials = element("input", { id: "practice-trials", type: "number", min: 1, max: 100 });
  const start = element("button", { id: "practise", className: "primary" }, "Start practice");
  start.onclick = async () => {
    const fields = { exercise: choice.value, trials: Number(trials.value || trials.placeholder) };
    if (!(await takeUpWearer())) return;
    if (flashes(robot.status.model?.paradigm) && !(await display.prepare())) return;
    if (await robot.act("practise", fields)) $("pause").focus({ preventScroll: true });
  };
  addCard({
    slot: "calibrate-side",
    id: "practice",
    title: "Practice",
    children: [about, element("label", {}, "Exercise", choice), element("label", {}, "Rounds of cues", trials), start],
    enabled: (status) => isStopped(status) && exercisesOf(status).length > 0,
    draw: (status) => {
      const exercises = exercisesOf(status);
      setOptions(choice, exercises.map(({ name, title }) => [name, title]));
      trials.placeholder = exercises.find(({ name }) => name === choice.value)?.trials ?? "";
      setText(about, status.model
        ? `${paradigmName(status.model.paradigm)}: follow the cues, and see what the robot makes of them. A short sound means a hit. Even then, keep going until the cue ends. The wheels stay still.`
        : "Practice needs a model. Calibrate first.");
    },
  });
}

function addFeedback() {
  const bar = element("div", { className: "bars" });
  const verdict = element("p", { id: "feedback" });
  addCard({
    slot: "calibrating",
    order: -1,
    children: [bar, verdict],
    shown: ({ practice }) => practice,
    draw: ({ practice: { attempt, open, evidence, hits, asked } }) => {
      const strongest = Math.max(0, ...Object.values(evidence));
      const level = Math.min(1, open && attempt.wanted ? (evidence[attempt.wanted] ?? 0) : strongest);
      const shown = open && attempt.outcome === "hit" ? 1 : level;
      showBars(bar, [[open && attempt.wanted ? "Fill it" : "Keep it low", shown, `${Math.round(100 * shown)}%`]]);
      const [words, tone] = attempt ? inShort(attempt, open) : ["", ""];
      const answered = open && attempt.wanted && attempt.got ? 1 : 0; // before its trial has ended
      const tally = `${hits + (answered && attempt.outcome === "hit")} of ${asked + answered} so far.`;
      setText(verdict, `${words} ${tally}`.trim());
      verdict.className = tone;
    },
  });
}

function inShort({ outcome, got, delay_s }, open) {
  if (outcome === "hit") return [`✓ Hit in ${delay_s.toFixed(1)} s.${open ? " Keep it up." : ""}`, "good"];
  if (got) return [got === "switch" ? "✗ Read as a closure." : `✗ Read as ${got}.`, "poor"];
  if (open) return ["", ""];
  return outcome === "quiet" ? ["✓ Quiet.", "good"] : ["✗ Missed.", "poor"];
}

function addHistory(choice) {
  const score = element("p", { id: "score", className: "large" });
  const chart = element("canvas", { id: "history", role: "img" });
  const advice = element("div", { id: "advice", className: "stack" });
  const add = element("button", { id: "add-practice" });
  const own = (status) => sessions(status).filter((each) => each.paradigm === status.model?.paradigm && each.exercise === choice.value);
  add.onclick = () => robot.act("add_practice", { number: own(robot.status).at(-1).number });
  chart.style.height = "11rem";
  addCard({
    slot: "calibrate-side",
    title: "Your progress",
    order: -1,
    children: [score, advice, chart, add],
    shown: (status) => own(status).length,
    draw: (status) => {
      const last = own(status).at(-1);
      setText(score, `Last time: ${last.summary}`);
      setChildren(advice, last.advice, (text) => element("p", {}, text));
      if (chart.offsetParent) drawHistory(chart, own(status));
      add.hidden = !last.can_add && !last.added;
      add.disabled = last.added || !isStopped(status);
      setText(add, last.added ? "✓ These trials are in the training data" : "Add these trials to the training data, and train");
    },
  });
}
