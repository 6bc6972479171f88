"""Measure the hybrid decoder: its simulated wearer, and its stop button.

    python tools/p300_hybrid.py wearer [--erd SHARE] [--method NAME] [--runs N]
    python tools/p300_hybrid.py stop DATA [--channels C3,Cz,C4,PO8]

`wearer` is all synthetic. It trains on one calibration of the `waypoints` wearer, tests on others,
and then drives that course. `stop` plays the real flashes of DATA/p300 to the stop button's rule,
one to a round.
"""

import argparse
from collections import Counter
from math import isnan
from pathlib import Path

import numpy as np
from p300_stopping import find_people, score_test, show

from brainrover.core.messages import Marker
from brainrover.decoding.pipeline import decode_recording
from brainrover.paradigms.hybrid.rules import CLASSES, STOP_EVIDENCE, TURNS
from brainrover.paradigms.hybrid.scores import Watch
from brainrover.paradigms.hybrid.stimulus import BUTTON_INTERVAL_S, BUTTONS
from brainrover.paradigms.p300.epochs import Epoching
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.brain import Traits, synthesize
from brainrover.sim.calibration import synthetic_calibration
from brainrover.sim.course import load_course
from brainrover.sim.study import RATE_HZ, Study
from brainrover.storage.bundle import Bundle
from brainrover_host.training import hybrid

MONTAGE = PARADIGMS["hybrid"].montage
ROUND_S = len(BUTTONS) * BUTTON_INTERVAL_S
TRAINING_SEED = 1 << 62  # the one that `brainrover simulate` trains on
SETTLED_S = 1.4  # after a cue, a window holds only what followed the wearer's reaction
IDLE_MINUTES = 10


def wearer(erd: float | None, method: str, runs: int) -> None:
    course = load_course("waypoints")
    if erd is not None:
        course = course.model_copy(update={"wearer": course.wearer | {"erd": erd}})
    calibration = synthetic_calibration("hybrid", MONTAGE, RATE_HZ, TRAINING_SEED, course.traits)
    bundle = hybrid.train([calibration], method, 50.0, lambda *_: None).bundle
    show("accuracy", held_out_accuracy(bundle, course.traits))
    show("verdict", {"windows": bundle.verdict.score, **bundle.verdict.figures})
    show("idle, a min", idle_rates(bundle, course.traits))
    if runs:
        study = Study(course, "hybrid", bundle)
        outcomes = [study.trial(seed).run() for seed in range(runs)]
        figures = {
            "succeeded": sum(outcome.succeeded for outcome in outcomes),
            "collisions": sum(len(outcome.collisions) for outcome in outcomes),
            "time_s": np.mean([outcome.time_s for outcome in outcomes]),
        }
        for name in ("path_ratio", "low_speed_s", "passed_too_fast"):
            figures[name] = np.nanmean([o.measures.get(name, np.nan) for o in outcomes])
        show("waypoints", figures)


def held_out_accuracy(bundle: Bundle, traits: Traits) -> dict[str, float]:
    """Over the paper's four cues, in three calibrations that the model has not seen."""
    windows, trials = [], []
    for seed in range(3):
        recording = synthetic_calibration("hybrid", MONTAGE, RATE_HZ, seed, traits)
        decisions = [d for d in decode_recording(bundle, recording) if d.p]
        for cue in recording.markers:
            if cue.label in (*TURNS, "feet", "attend"):
                label = CLASSES.index("rest" if cue.label == "attend" else cue.label)
                own = (d for d in decisions if SETTLED_S <= d.t - cue.t <= cue.duration_s + 0.1)
                logs = np.log([[d.p[name] + 1e-12 for name in CLASSES] for d in own])
                windows.append(np.mean(logs.argmax(axis=1) == label))
                trials.append(logs.sum(axis=0).argmax() == label)
    return {"windows": np.mean(windows), "whole_trials": np.mean(trials), "trials": len(trials)}


def idle_rates(bundle: Bundle, traits: Traits) -> dict[str, float]:
    onsets_t = np.arange(0, 60 * IDLE_MINUTES, BUTTON_INTERVAL_S)
    flashes = [Marker(t, f"flash/{BUTTONS[n % len(BUTTONS)]}") for n, t in enumerate(onsets_t)]
    recording = synthesize(MONTAGE, RATE_HZ, 60 * IDLE_MINUTES, flashes, 3, traits)
    given = Counter(decision.command for decision in decode_recording(bundle, recording))
    return {name: given[name] / IDLE_MINUTES for name in (*TURNS, "faster", "slower", "stop")}


def stop(person: Path, channels: list[str]) -> dict[str, float]:
    """The delay runs from looking at the button: half a round's wait, its flashes, an epoch."""
    log_ratios, watched, auc = score_test(person, "xdawn", channels)
    yes, no = log_ratios[watched], log_ratios[~watched]
    flashes = [flashes_to_stop(np.roll(yes, -start)) or len(yes) for start in range(len(yes))]
    delays_s = (np.array(flashes) - 0.5) * ROUND_S + Epoching().span_s + 0.1
    # The flashes are too few to show a rare event, so they are drawn again and again.
    left, stops = np.random.default_rng(0).choice(no, round(10 * 3600 / ROUND_S)), 0
    while used := flashes_to_stop(left):
        left, stops = left[used:], stops + 1
    return {
        "auc": auc,
        "mean_delay_s": delays_s.mean(),
        "p90_delay_s": np.quantile(delays_s, 0.9),
        "false_an_hour": stops / 10,
    }


def flashes_to_stop(log_ratios: np.ndarray) -> int | None:
    watch = Watch()
    for count, log_ratio in enumerate(log_ratios, 1):
        if not isnan(log_ratio):
            watch.add(count * ROUND_S, log_ratio)
        if watch.level(count * ROUND_S) >= STOP_EVIDENCE:
            return count
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=("wearer", "stop"))
    parser.add_argument("data", type=Path, nargs="?", default=Path())
    parser.add_argument("--channels", default=",".join(MONTAGE))
    parser.add_argument("--erd", type=float)
    parser.add_argument("--method", choices=hybrid.METHODS, default=hybrid.METHODS[0])
    parser.add_argument("--runs", type=int, default=0)
    args = parser.parse_args()
    if args.what == "wearer":
        wearer(args.erd, args.method, args.runs)
        return
    results = []
    for person in find_people(args.data, "p300/*/test.edf"):
        results.append(stop(person, args.channels.split(",")))
        show(person.name, results[-1])
    show("mean", {key: np.nanmean([result[key] for result in results]) for key in results[0]})


if __name__ == "__main__":
    main()
