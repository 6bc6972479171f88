"""Choose the imagery default by nested validation across people, and score it beside the peer.

    python tools/imagery_nested.py FOLDER

FOLDER holds a folder for each person, with PhysioNet's runs R04, R08 and R12. Every candidate is
trained on two runs of a person and read on the third, 2.5 s (early) and 4 s (late) after each cue.
Each person is then scored with the candidate that did best early on all the others.
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyriemann.estimation import TimeDelayCovariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.paradigms.imagery.features import Indices
from brainrover.paradigms.imagery.reader import Reader
from brainrover.paradigms.imagery.windows import WindowStream
from brainrover_host.files import ReadingOptions, read_files
from brainrover_host.training.imagery.driving import Replay
from brainrover_host.training.imagery.fitting import fit_classifier
from brainrover_host.training.imagery.learner import Fitted, Setup
from brainrover_host.training.imagery.methods import ROBOT_METHODS
from brainrover_host.training.imagery.session import cut_session
from brainrover_host.training.imagery.tangent import BANDS_HZ, WIDE_BANDS_HZ, TangentLearner, Tuning

CHANNELS, HANDS = ("C3", "C4", "CP3", "CP4"), ("left", "right")
CLASSES = (*HANDS, "rest")
READ_AFTER_S = (2.5, 4.0)
WINDOWS_S, SMOOTHINGS_S = (1.0, 1.5, 2.0), (0.5, 0.8, 1.25)
BANKS = (WIDE_BANDS_HZ, BANDS_HZ)
# The penalty, the prior and the mirror's weight: from trusting the textbook to trusting the wearer.
TRUSTS = ((350.0, 0.3, 0.4), (350.0, 0.15, 0.2), (150.0, 0.15, 0.2))


class Candidate(NamedTuple):
    window_s: float
    smoothing_s: float
    tuning: Tuning


Hits = list[tuple[str, list[float]]]  # each cue, and whether it was read right early and late


class Described:
    """One learner's features, worked out once for all its tunings."""

    def __init__(self, learner: TangentLearner, windows: Floats) -> None:
        self.learner, self._described = learner, learner.describe(windows)

    def describe(self, windows: Floats) -> Floats:
        return self._described

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        return self.learner.fit(described, labels, trials)


def try_candidates(trained_on: list[Recording], test: Recording) -> dict[Candidate, Hits]:
    found = {}
    for window_s, bank in product(WINDOWS_S, BANKS):
        method = replace(ROBOT_METHODS["tangent"], window_s=window_s)
        session = cut_session(trained_on, HANDS, method.windowing(test.rate_hz, len(CLASSES)))
        examples, windowing = session.examples(CLASSES), session.windowing
        learner = TangentLearner(Setup(CHANNELS, test.rate_hz, CLASSES), Tuning(bank))
        described, features = Described(learner, examples.windows), None
        windows = WindowStream(windowing, test.rate_hz).push(test.uv)
        for trust in TRUSTS:
            learner.tuning = Tuning(bank, *trust)
            fit = fit_classifier(described, CLASSES, examples)
            model = fit.classifier
            assert model
            if features is None:
                features = model.features(np.array([w.uv for w in windows if w.uv is not None]))
            logits = (features @ model.weights + model.bias) @ model.calibration + model.offset
            replay = Replay(session, CLASSES, HANDS, fit.held_out, examples.labels)
            for smoothing_s in SMOOTHINGS_S:
                reading = replay.reading(replace(method, smoothing_s=smoothing_s))
                reader, rows = Reader(reading, CLASSES, HANDS, windowing.hop_s), iter(logits)
                decisions = [
                    reader.reject(t, "") if uv is None else reader.read(t, next(rows).tolist())
                    for t, uv, _ in windows
                ]
                times = np.array([decision.t for decision in decisions])
                hits: Hits = []
                for cue in test.markers:
                    at = np.searchsorted(times, cue.t + np.array(READ_AFTER_S) + 1e-6) - 1
                    ps = [decisions[index].p for index in at]
                    hits.append((cue.kind, [float(p[cue.kind] > 0.5) if p else 0.5 for p in ps]))
                found[Candidate(window_s, smoothing_s, learner.tuning)] = hits
    return found


def try_peer(trained_on: list[Recording], test: Recording) -> Hits:
    """pyRiemann's own pipeline on the last 2 s: order 4, a lag of 12.5 ms, and 8 to 34 Hz."""
    rate_hz = test.rate_hz
    band = signal.butter(4, (8, 34), "bandpass", fs=rate_hz, output="sos")

    def cut(run: Recording, after_s: float) -> Floats:
        uv = signal.sosfilt(band, run.uv)
        ends = [round((cue.t + after_s) * rate_hz) for cue in run.markers]
        return np.array([uv[:, end - round(2 * rate_hz) : end] for end in ends])

    delays = [round(0.0125 * rate_hz) * step for step in (1, 2, 3)]
    steps = TimeDelayCovariances(delays, "scm"), TangentSpace(), LogisticRegression()
    ends_s = (2.5, 3.0, 3.5, 4.0)
    x = np.vstack([cut(run, after_s) for run in trained_on for after_s in ends_s])
    y = [cue.kind for run in trained_on for _ in ends_s for cue in run.markers]
    peer = make_pipeline(*steps).fit(x, y)
    said = zip(*(peer.predict(cut(test, after_s)) for after_s in READ_AFTER_S), strict=True)
    pairs = zip(test.markers, said, strict=True)
    return [(cue.kind, [float(word == cue.kind) for word in words]) for cue, words in pairs]


def balanced(hits: Hits) -> Floats:
    each = [np.mean([hit for kind, hit in hits if kind == hand], axis=0) for hand in HANDS]
    return np.mean(each, axis=0)


def main(folder: Path) -> None:
    reading = ReadingOptions(channels=CHANNELS, events={"T1": "left", "T2": "right"})
    people, table, peer = sorted(folder.glob("S*")), [], []
    for person in people:
        runs = read_files([person / f"{run}.edf" for run in ("R04", "R08", "R12")], reading)
        splits = [([run for run in runs if run is not test], test) for test in runs]
        folds = [try_candidates(*split) for split in splits]
        candidates = list(folds[0])
        table.append([balanced([hit for fold in folds for hit in fold[c]]) for c in candidates])
        peer.append(balanced([hit for split in splits for hit in try_peer(*split)]))
        print(person.name, file=sys.stderr)
    scores = np.array(table)  # people, candidates, and early or late
    for candidate, mean in zip(candidates, scores.mean(axis=0), strict=True):
        print(*mean.round(3), candidate)
    nested = []
    for index, person in enumerate(people):
        best = np.delete(scores, index, axis=0)[:, :, 0].mean(axis=0).argmax()
        nested.append(scores[index, best])
        print(person.name, *nested[-1].round(3), "peer", *peer[index].round(3), candidates[best])
    ahead = np.array(nested) - peer
    print("Nested:", *np.mean(nested, axis=0).round(3), "Peer:", *np.mean(peer, axis=0).round(3))
    print("Standard error of the lead:", *(ahead.std(axis=0, ddof=1) / len(people) ** 0.5).round(3))
    print("Best on everyone:", candidates[scores[:, :, 0].mean(axis=0).argmax()])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
