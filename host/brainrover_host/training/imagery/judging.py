"""The verdict on an imagery model, and what to do about it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import pairwise

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.verdict import Verdict, wilson_interval
from brainrover.decoding.evidence import REST
from brainrover_host.training.imagery.driving import PATIENCE_S, Driving, Replay
from brainrover_host.training.imagery.physiology import lateral_contrast

# Cross-validated answers are not independent, as each trial helps to train for the others.
# At 0.95, shuffled labels passed about one time in eight.
_CONFIDENCE = 0.99
_DRIVABLE_ACCURACY = 0.70  # between the commands; the usual bar for control by two classes
_DRIVABLE_HITS = 0.6
_ENOUGH_TRIALS = 40  # of each command; with fewer, the interval is wider than 0.1 each way
_MANY_REJECTED = 0.1


def judge(replay: Replay, driving: Driving, channels: Sequence[str]) -> Verdict:
    """Each trial is one answer: the class with the highest mean held-out logit."""
    shown = replay.shown
    confusion = _confusion(replay, len(shown))
    score, counts = _balanced(confusion), confusion.sum(axis=1)
    # A mean of recalls is as sure as a plain share of this many trials.
    low, high = wilson_interval(score, round(len(shown) ** 2 / (1 / counts).sum()), _CONFIDENCE)
    figures = {name: value for name, value in asdict(driving).items() if value is not None}
    commands = sum(name != REST for name in shown)
    # Telling imagery from rest can lift the score while left and right are still a coin's toss.
    steering = _balanced(_confusion(replay, commands)) if commands > 1 else score
    figures["command_accuracy"] = steering
    drivable = (
        low > 1 / len(shown)
        and steering >= _DRIVABLE_ACCURACY
        and driving.hit_rate >= max(_DRIVABLE_HITS, 4 * driving.wrong_rate)
    )
    verdict = Verdict(
        "balanced accuracy",
        score,
        low,
        high,
        1 / len(shown),
        int(counts.sum()),
        bool(drivable),
        shown,
        tuple(tuple(row) for row in confusion.tolist()),
        figures=figures,
    )
    return replace(verdict, advice=(_expect(driving), *_advice(verdict, replay, channels)))


def _confusion(replay: Replay, count: int) -> Floats:
    """Among the first `count` classes."""
    confusion = np.zeros((count, count), dtype=int)
    cued = (replay.labels >= 0) & (replay.labels < count)
    for trial in np.unique(replay.session.trial[cued]):
        own = cued & (replay.session.trial == trial)
        confusion[replay.labels[own][0], replay.logits[own, :count].mean(axis=0).argmax()] += 1
    return confusion.astype(np.int64)


def _balanced(confusion: Floats) -> float:
    return float(np.mean(np.diag(confusion) / confusion.sum(axis=1)))


def _expect(driving: Driving) -> str:
    delay = "" if driving.delay_s is None else f", typically after {driving.delay_s:.1f} s,"
    return (
        f"In a rehearsal on held-out trials, imagining for up to {PATIENCE_S:g} s gave the right "
        f"command {driving.hit_rate:.0%} of the time{delay} and a wrong one "
        f"{driving.wrong_rate:.0%}; rest gave {driving.false_per_min:.1f} false commands a minute."
    )


def _advice(verdict: Verdict, replay: Replay, channels: Sequence[str]) -> Iterator[str]:
    session = replay.session
    cues = [trial.label for trial in session.trials if trial.label not in ("", REST)]
    if 0 < sum(a != b for a, b in pairwise(cues)) < len(cues) / 8:
        yield (
            "The classes were cued in long blocks, so slow drift can pass for imagery and flatter "
            "these figures. Record them in mixed order."
        )
    if session.rest_label is None:
        yield (
            "The recordings hold no rest, so the rate of false commands is a guess. "
            "Record rest between the cues."
        )
    if session.rejected > _MANY_REJECTED:
        yield (
            f"{session.rejected:.0%} of the signal was lost, flat or swamped by movement. "
            "Sit still with the jaw loose, and check the electrodes."
        )
    if verdict.drivable:
        return
    if not lateral_contrast(channels).any():
        yield (
            "No pair of channels is named for the hand areas. Put electrodes at C3, C4, CP3 and "
            "CP4, and give them those names."
        )
    if verdict.usable and verdict.figures["command_accuracy"] < _DRIVABLE_ACCURACY:
        yield (
            f"The commands are told from each other {verdict.figures['command_accuracy']:.0%} of "
            f"the time, and steering needs {_DRIVABLE_ACCURACY:.0%}."
        )
    if (fewest := min(map(cues.count, set(cues)))) < _ENOUGH_TRIALS:
        yield (
            f"Record more trials: {_ENOUGH_TRIALS} of each class, where there are now {fewest}. "
            "Imagine the feel of squeezing the hand, again and again, rather than the sight of it."
        )
    yield (
        "About half of all people cannot drive by imagery, through no fault of their own. "
        "Eye-closure codes (`brainrover train alpha`) and P300 work for most."
    )
