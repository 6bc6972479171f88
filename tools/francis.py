"""Hjorth-Welch and its five rivals, as nearly in Francis et al.'s setting as PhysioNet allows.

    python tools/francis.py FOLDER

FOLDER holds a folder for each person. Those with the runs R06, R10 and R14 are used: both fists
against both feet. Each cue gives one feature vector. Two runs train and the third tests, in turn.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import signal, stats

from brainrover.decoding.filters import bandpass
from brainrover_host.files import ReadingOptions, read_files
from brainrover_host.training.imagery.francis import LAPTOP_METHODS
from brainrover_host.training.imagery.learner import Setup
from brainrover_host.training.imagery.methods import ROBOT_METHODS

CHANNELS = ("CP1", "CP2", "C3", "Cz", "C4", "P3", "Pz", "P4")
RUNS = ("R06", "R10", "R14")
CLASSES = ("fists", "feet")
RATE_HZ = 100  # the paper's, on which the wavelets' bands depend
FROM_S, LENGTH_S = 0.5, 3.52  # its cues last 3.5 s, and the wavelets want 16 times a whole number
THEIRS = "hjorth-welch"
PAPER = {THEIRS: 0.84, "hjorth": 0.78, "hjorth-wpd": 0.78, "dtcwt": 0.73, "wpd": 0.68}
PAPER |= {"welch": 0.61}
SHUFFLES = 5


def read_cues(person: Path):
    """The cues' signal (cues, channels, samples), their labels, and their runs."""
    options = ReadingOptions(
        channels=CHANNELS, events=dict(zip(("T1", "T2"), CLASSES, strict=True))
    )
    cues = []
    for number, run in enumerate(read_files([person / f"{r}.edf" for r in RUNS], options)):
        passed = signal.sosfilt(bandpass(8, 35, run.rate_hz, 2), run.uv)
        for cue in (marker for marker in run.markers if marker.kind in CLASSES):
            start = round((cue.t + FROM_S) * run.rate_hz)
            cut = passed[:, start : start + round(LENGTH_S * run.rate_hz)]
            cut = signal.resample_poly(cut, RATE_HZ, round(run.rate_hz), axis=1)
            if cut.shape[1] == round(LENGTH_S * RATE_HZ):
                cues.append((cut, CLASSES.index(cue.kind), number))
    return tuple(map(np.array, zip(*cues, strict=True)))


def held_out(method: str, windows, labels, runs):
    """Whether each cue was right: one row with the true labels, and one for each shuffle."""
    learner = (ROBOT_METHODS | LAPTOP_METHODS)[method].learner(Setup(CHANNELS, RATE_HZ, CLASSES))
    described, random = learner.describe(windows), np.random.default_rng(0)
    right = np.zeros((1 + SHUFFLES, len(labels)), bool)
    for run in np.unique(runs):
        train = np.flatnonzero(runs != run)
        for row in range(len(right)):
            taught = random.permutation(labels[train]) if row else labels[train]
            guesses = learner.fit(described[train], taught, train).scores(described[runs == run])
            right[row, runs == run] = guesses.argmax(axis=1) == labels[runs == run]
    return right


def lead(ours, rival) -> str:
    """On the same cues, by resampling them. It is at 99%, since five rivals share 5% of error."""
    gains = ours.astype(float) - rival
    draws = np.random.default_rng(0).choice(gains, (20_000, len(gains))).mean(axis=1)
    low, high = np.quantile(draws, [0.005, 0.995])
    word = "ahead" if low > 0 else "behind" if high < 0 else "undecided"
    return f"{gains.mean():+.2f} ({low:+.2f} to {high:+.2f}), {word}"


def main(folder: Path) -> None:
    people = [p for p in sorted(folder.glob("S*")) if all((p / f"{r}.edf").exists() for r in RUNS)]
    if not people:
        sys.exit(f"Nobody in {folder} has the runs {', '.join(RUNS)}. See tools/physionet.py.")
    cues = [read_cues(person) for person in people]
    right = {method: [held_out(method, *each) for each in cues] for method in PAPER}
    names = " | ".join(person.name for person in people)
    print(f"| Method | The paper | {names} | All (95%) | Shuffled | Lead of `{THEIRS}` (99%) |")
    print("|---" * (5 + len(people)) + "|")
    for method, each in right.items():
        true, *shuffled = np.hstack(each)
        low, high = stats.binomtest(int(true.sum()), len(true)).proportion_ci(method="wilson")
        cells = [f"`{method}`", f"{PAPER[method]:.2f}", *(f"{r[0].mean():.2f}" for r in each)]
        cells += [f"{true.mean():.2f} ({low:.2f} to {high:.2f})", f"{np.mean(shuffled):.2f}"]
        cells += ["" if method == THEIRS else lead(np.hstack(right[THEIRS])[0], true)]
        print(f"| {' | '.join(cells)} |")
    print(f"\n{len(true)} cues.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
