"""Each imagery method through the robot's decoder: trained on two runs, and read on the third.

    python tools/imagery_methods.py FOLDER [METHOD...]

FOLDER holds a folder for each person, with PhysioNet's runs R04, R08 and R12.
"""

import sys
from pathlib import Path

import numpy as np

from brainrover.core.messages import Floats
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import open_decoder
from brainrover_host.files import ReadingOptions, read_files
from brainrover_host.training.imagery import METHODS
from brainrover_host.training.run import train_model

CHANNELS = ("C3", "C4", "CP3", "CP4")
HANDS = {"T1": "left", "T2": "right"}
READ_AFTER_S = np.array([2.5, 4.0])


def score(person: Path, method: str, events: dict[str, str]) -> Floats:
    """Balanced accuracy, early and late. A rejected window counts as a guess."""
    paths = [person / f"{run}.edf" for run in ("R04", "R08", "R12")]
    runs = read_files(paths, ReadingOptions(channels=CHANNELS, events=events))
    hits: dict[str, list[list[float]]] = {name: [] for name in events.values()}
    for test in runs:
        bundle = train_model("imagery", [r for r in runs if r is not test], method=method).bundle
        decisions = open_decoder(bundle, DecoderOptions(test.rate_hz)).push(test.uv)
        times = [decision.t for decision in decisions]
        for cue in test.markers:
            ps = [decisions[at - 1].p for at in np.searchsorted(times, cue.t + READ_AFTER_S + 1e-6)]
            hits[cue.kind].append(
                [float(p[cue.kind] == max(p.values())) if p else 1 / len(hits) for p in ps]
            )
    return np.mean([np.mean(each, axis=0) for each in hits.values()], axis=0)


def main(folder: Path, methods: list[str]) -> None:
    print("| Method | Left or right: early | Late | With rest: early | Late |")
    for method in methods:
        both = [
            np.mean([score(person, method, events) for person in sorted(folder.glob("S*"))], axis=0)
            for events in (HANDS, HANDS | {"T0": "rest"})
        ]
        print(f"| `{method}` |", *(f"{value:.3f} |" for value in np.ravel(both)), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or list(METHODS))
