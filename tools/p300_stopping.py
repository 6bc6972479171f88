"""Measure early stopping, and commands given while no arrow is watched, on real recordings.

    python tools/p300_stopping.py DATA [--method NAME] [--channels Cz,Pz,PO7,PO8]

DATA/p300 holds a folder for each person. The model is trained on its calibration.edf, and its
test.edf goes through the robot's decoder with the answers removed. The recordings have no arrows,
so the selections are put together from their flashes: see training/p300/rehearsal.py.
"""

import argparse
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from scipy.special import logit

from brainrover.core.messages import Floats, Marker
from brainrover.decoding.pipeline import decode_recording
from brainrover.paradigms.p300.epochs import Epoching
from brainrover.paradigms.p300.selection import ITEMS
from brainrover.plugins.paradigm import PARADIGMS
from brainrover_host.files import read_recording
from brainrover_host.training import p300
from brainrover_host.training.p300.flashes import Mask
from brainrover_host.training.p300.rehearsal import rehearse
from brainrover_host.training.p300.verdict import auc_interval

SELECTIONS = 4000


def find_people(data: Path, pattern: str) -> list[Path]:
    people = sorted(path.parent for path in data.glob(pattern))
    if not people:
        raise SystemExit(f"{data} holds no {pattern}. Name the folder of recordings.")
    return people


def score_test(person: Path, method: str, channels: list[str]) -> tuple[Floats, Mask, float]:
    """Each test flash's log likelihood ratio, whether it was watched, and the AUC."""
    calibration = read_recording(person / "calibration.edf").pick(channels)
    bundle = p300.train([calibration], method, 50.0, lambda *_: None).bundle
    test = read_recording(person / "test.edf")
    blind = replace(test, markers=tuple(Marker(marker.t, "flash") for marker in test.markers))
    p = {d.onset: d.p["target"] for d in decode_recording(bundle, blind) if d.p}
    log_ratios = logit([p.get(marker.t, np.nan) for marker in test.markers]) + np.log(ITEMS - 1)
    watched = np.array([marker.kind == "target" for marker in test.markers])
    onsets_s = np.array([marker.t for marker in test.markers])
    auc, _, _ = auc_interval(np.nan_to_num(log_ratios), watched, onsets_s)
    return log_ratios, watched, auc


def measure(person: Path, method: str, channels: list[str]) -> dict[str, float]:
    log_ratios, watched, auc = score_test(person, method, channels)
    paper = method.startswith("paper")
    rehearsal = rehearse(log_ratios, watched, Epoching().span_s, paper, SELECTIONS)
    return {"auc": auc, **asdict(rehearsal)}


def show(name: str, figures: dict[str, float]) -> None:
    print(f"{name:12}", *(f"{key}={value:.3f}" for key, value in figures.items()), sep="  ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds p300/")
    parser.add_argument("--method", choices=p300.METHODS, default=p300.METHODS[0])
    parser.add_argument("--channels", default=",".join(PARADIGMS["p300"].montage))
    args = parser.parse_args()
    results = []
    for person in find_people(args.data, "p300/*/test.edf"):
        results.append(measure(person, args.method, args.channels.split(",")))
        show(person.name, results[-1])
    show("mean", {key: float(np.mean([r[key] for r in results])) for key in results[0]})


if __name__ == "__main__":
    main()
