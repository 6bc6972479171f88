"""Driving figures beside their controls: a wearer who rests, and one whose hands are swapped.

    python tools/who_drives.py DATA [RUNS] [WORD...]

DATA holds `alpha/PERSON/{calibration,clips}.edf` and `imagery/PERSON/R{04,08,12}.edf`. RUNS is for
each person, and each run has a maze of its own. Words keep only the rows whose names hold them all.
"""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from brainrover.sim.clips import Clips
from brainrover.sim.course import load_course
from brainrover.sim.study import Study
from brainrover.sim.trial import Outcome
from brainrover.storage.bundle import Bundle
from brainrover_host.files import ReadingOptions, read_files
from brainrover_host.training.run import train_model
from brainrover_host.training.trainer import quietly

IMAGINERS = ("S001", "S007", "S015", "S023")  # the four whose imagery can be told apart
MONTAGE = ("C3", "C4", "CP3", "CP4")
EVENTS = {"T0": "rest", "T1": "left", "T2": "right"}


class Row(NamedTuple):
    course: str
    controller: str
    paradigm: str
    wearer: str = ""  # resting, swapped or plain
    robot: str = ""  # rough


ROWS = (
    *(Row("maze", "shared", "alpha", *rest) for rest in ((), ("", "rough"), ("resting",))),
    *(
        Row("maze", "shared", "imagery", *rest)
        for rest in ((), ("", "rough"), ("resting",), ("swapped",))
    ),
    *(Row("rooms", "step", "alpha", *rest) for rest in ((), ("", "rough"), ("resting",))),
    *(
        Row("rooms", "posture", "imagery", *rest)
        for rest in ((), ("", "rough"), ("plain",), ("plain", "rough"), ("resting",), ("swapped",))
    ),
)


@cache
def model(person: Path) -> Bundle:
    paradigm = person.parent.name
    if paradigm == "alpha":
        recordings = read_files([person / "calibration.edf"], ReadingOptions())
    else:
        reading = ReadingOptions(channels=MONTAGE, events=EVENTS)
        recordings = read_files([person / "R04.edf", person / "R08.edf"], reading)
    return train_model(paradigm, recordings, progress=quietly).bundle


def clips(person: Path, wearer: str) -> Clips:
    if person.parent.name == "alpha":
        found = Clips(read_files([person / "clips.edf"], ReadingOptions()))
    else:
        reading = ReadingOptions(channels=MONTAGE, events=EVENTS)
        found = Clips(read_files([person / "R12.edf"], reading))
    own = found.by_class
    if wearer == "resting":
        found.by_class = dict.fromkeys(own, own["rest"])
    elif wearer == "swapped":
        own["left"], own["right"] = own["right"], own["left"]
    return found


def drive(row: Row, data: Path, runs: int) -> Iterator[tuple[str, list[Outcome]]]:
    course = load_course(row.course)
    course = course.roughened() if row.robot else course
    course = course.model_copy(update={"plain_wearer": row.wearer == "plain"})
    folder = data / row.paradigm
    people = (
        sorted(folder.iterdir()) if row.paradigm == "alpha" else map(folder.joinpath, IMAGINERS)
    )
    for index, person in enumerate(people):
        study = Study(course, row.controller, model(person), clips(person, row.wearer))
        yield person.name, [study.trial(1000 * index + run).run() for run in range(runs)]


def describe(name: str, outcomes: list[Outcome]) -> str:
    choices = [o.measures["first_choice_right"] for o in outcomes if o.course.name == "maze"]
    cells = (
        name,
        f"{sum(o.succeeded for o in outcomes)} of {len(outcomes)}",
        f"{fmean(choices):.2f}" if choices else "",
        str(sum(len(o.collisions) for o in outcomes)),
        f"{fmean(o.time_s for o in outcomes):.0f} s",
        f"{fmean(o.path_m for o in outcomes):.1f} m",
    )
    return f"| {' | '.join(cells)} |"


def main(data: Path, runs: int, words: list[str]) -> None:
    print("| Drive | Succeeded | First choice right | Collisions | Mean time | Mean path |")
    for row in ROWS:
        name = " ".join(filter(None, row)) + ("" if row.wearer or row.robot else " ordinary")
        if all(word in name for word in words):
            everyone = []
            for person, outcomes in drive(row, data, runs):
                print(describe(person, outcomes), file=sys.stderr)
                everyone += outcomes
            print(describe(name, everyone), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 10, sys.argv[3:])
