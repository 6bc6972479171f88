"""Measure the sweep controller on real recordings, with other runs and homes for each person.

    python tools/sweep.py DATA COURSE [--paradigm NAME] [--people A,B] [--runs N] [--rough]

DATA is laid out as for waking.py. These are the runs of `brainrover simulate COURSE --control
sweep`, without their manual baselines. `--wearer` gives the two controls: one who rests, and one
whose presses come at any time.
"""

import argparse
from itertools import cycle
from pathlib import Path
from statistics import fmean

from waking import people

from brainrover.controllers.sweep import sim_strategy
from brainrover.sim.behaviour import IDLE
from brainrover.sim.course import load_course
from brainrover.sim.study import Study
from brainrover.sim.trial import Outcome

_UNTIMED_SPREAD_S = 4.0  # over a third of a circle


def summary(outcomes: list[Outcome]) -> str:
    totals = {
        "succeeded": sum(outcome.succeeded for outcome in outcomes),
        "collisions": sum(len(outcome.collisions) for outcome in outcomes),
        "button_presses": sum(outcome.button_presses for outcome in outcomes),
        **{name: sum(o.measures[name] for o in outcomes) for name in outcomes[0].measures},
    }
    means = {
        "time_s": fmean(outcome.time_s for outcome in outcomes),
        "of it waking": fmean(sum(outcome.wakings_s) for outcome in outcomes),
        "path_m": fmean(outcome.path_m for outcome in outcomes),
    }
    words = [f"{name} {total:g}" for name, total in totals.items()]
    words += [f"mean {name} {mean:.0f}" for name, mean in means.items()]
    return f"{len(outcomes)} runs: {', '.join(words)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("course")
    parser.add_argument("--paradigm", default="alpha")
    parser.add_argument("--people", default="")
    parser.add_argument("--runs", type=int, default=28, help="in all, dealt out in turn")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--limit-s", type=float, help="in place of the course's own")
    parser.add_argument("--rough", action="store_true")
    parser.add_argument("--wearer", choices=("driving", "resting", "untimed"), default="driving")
    asked = parser.parse_args()
    course = load_course(asked.course)
    changes = {"rough": asked.rough, "time_limit_s": asked.limit_s or course.time_limit_s}
    course = course.model_copy(update=changes)
    if asked.wearer == "untimed":
        sim_strategy.SPREAD_S = _UNTIMED_SPREAD_S
    outcomes: dict[str, list[Outcome]] = {}
    seeds = range(asked.first_seed, asked.first_seed + asked.runs)
    wearers = cycle(people(asked.data, asked.paradigm, asked.people))
    for seed, person in zip(seeds, wearers, strict=False):
        trial = Study(course, "sweep", person.bundle, person.clips).trial(seed)
        trial.wearer.played = IDLE if asked.wearer == "resting" else None
        outcome = trial.run()
        outcomes.setdefault(person.name, []).append(outcome)
        print(f"{person.name}, seed {seed}: {summary([outcome])}. {outcome.trouble}", flush=True)
    for name, own in outcomes.items():
        print(f"{name}: {summary(own)}")
    print(f"All: {summary([outcome for own in outcomes.values() for outcome in own])}")


if __name__ == "__main__":
    main()
