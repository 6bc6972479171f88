"""A saved model's figures on labelled recordings, through the robot's own decoder.

A trainer whose paradigm is not a set of self-paced states has an `evaluate` of its own.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import log
from statistics import median

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision
from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict, wilson_interval
from brainrover.decoding.evidence import REST
from brainrover.decoding.pipeline import decode_recording
from brainrover.storage.bundle import Bundle

_UNTIMED_S = 4.0  # for a cue with no duration, or only that of a trigger pulse
_SETTLING_S = 1.4  # until the wearer has answered a cue, and a window holds only that
_LAG_S = 1.0  # a command this long after a cue still belongs to the cue before
_DRIVABLE_SCORE = 0.7
_DRIVABLE_HITS = 0.3  # within one cue; a driver, unlike a recorded wearer, keeps trying


@dataclass(frozen=True)
class Measured(Verdict):
    """Figures on recordings that played no part in training."""

    cross_validated: bool = False
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # of the figures


@dataclass(frozen=True, slots=True)
class Trial:
    cued: str
    read: str | None  # None if the decoder rejected all of it
    commands: tuple[tuple[float, str], ...]  # each with its delay from the cue
    duration_s: float


def evaluate_states(bundle: Bundle, recordings: Sequence[Recording], mains_hz: float) -> Measured:
    """A cue is one trial. It is read as the class with the highest mean log-probability."""
    classes = cued_classes(bundle.classes, recordings)
    trials = []
    for recording in recordings:
        decisions = list(decode_recording(bundle, recording, mains_hz))
        for cued, start_t, end_t in cued_spans(recording, {*classes, REST}):
            settled = between(decisions, min(start_t + _SETTLING_S, (start_t + end_t) / 2), end_t)
            heard = between(decisions, start_t + _LAG_S, end_t + _LAG_S)
            commands = tuple((d.t - start_t, d.command) for d in heard if d.command)
            trials.append(Trial(cued, _likeliest(settled, classes), commands, end_t - start_t))
    return measure(trials, classes, {name: name for name in classes if name != REST})


def measure(trials: Sequence[Trial], classes: Sequence[str], wanted: Mapping[str, str]) -> Measured:
    """`wanted` has the command that each cue should give. Any other cue should give none."""
    counts = np.array([sum(trial.cued == name for trial in trials) for name in classes])
    confusion = tuple(
        tuple(sum((t.cued, t.read) == (cued, read) for t in trials) for read in classes)
        for cued in classes
    )
    if not counts.all():
        raise InputError(
            f"No `{classes[int(counts.argmin())]}` cue lies within the signal and is long enough "
            "to score. `brainrover inspect FILE` lists a file's events."
        )
    score = float(np.mean(np.diag(confusion) / counts))
    # A mean of recalls is as sure as a plain share of this many trials.
    low, high = wilson_interval(score, round(len(classes) ** 2 / (1 / counts).sum()))
    figures, intervals = _driving(trials, wanted)
    unread = int(counts.sum() - np.sum(confusion))
    advice = (
        f"The decoder rejected all of {unread} of the trials, which count as wrong. "
        "`brainrover decode` gives its reasons."
    )
    return Measured(
        *("balanced accuracy", score, low, high, 1 / len(classes), int(counts.sum())),
        drivable=low > 1 / len(classes)
        and score >= _DRIVABLE_SCORE
        and figures["hit_rate"] >= max(_DRIVABLE_HITS, 4 * figures["wrong_rate"]),
        labels=tuple(classes),
        confusion=confusion,
        advice=(advice,) if unread else (),
        figures=figures,
        intervals=intervals,
    )


def cued_classes(classes: Sequence[str], recordings: Sequence[Recording]) -> tuple[str, ...]:
    """Those of the classes that the recordings have cues for: at least two."""
    kinds = {marker.kind for recording in recordings for marker in recording.markers}
    if len(cued := tuple(name for name in classes if name in kinds)) < 2:
        raise InputError(
            f"A score needs cues for at least two of {', '.join(classes)}; the events are: "
            f"{', '.join(sorted(kinds)[:12]) or 'none'}. "
            f"Name them with --events, as in --events T1={classes[0]},T2={classes[-1]}."
        )
    return cued


def cued_spans(recording: Recording, kinds: set[str]) -> Iterator[tuple[str, float, float]]:
    cues = [m for m in recording.markers if m.kind in kinds and 0 <= m.t < recording.duration_s]
    for cue, next_t in zip(cues, [*(c.t for c in cues[1:]), recording.duration_s], strict=False):
        end_t = min(next_t, cue.t + (cue.duration_s if cue.duration_s >= 1 else _UNTIMED_S))
        if end_t - cue.t >= 1:
            yield cue.kind, cue.t, end_t


def between(decisions: Sequence[Decision], after_t: float, until_t: float) -> Sequence[Decision]:
    first, last = (bisect_right(decisions, t, key=lambda d: d.t) for t in (after_t, until_t))
    return decisions[first:last]


def _likeliest(decisions: Sequence[Decision], classes: Sequence[str]) -> str | None:
    read = [decision.p for decision in decisions if decision.p]
    if not read:
        return None
    return max(classes, key=lambda name: sum(log(p.get(name, 0.0) + 1e-12) for p in read))


def _driving(
    trials: Sequence[Trial], wanted: Mapping[str, str]
) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    attempts = [trial for trial in trials if trial.cued in wanted]
    firsts = [(*trial.commands[0], wanted[trial.cued]) for trial in attempts if trial.commands]
    delays_s = [delay_s for delay_s, given, asked in firsts if given == asked]
    figures = {
        "hit_rate": len(delays_s) / len(attempts),
        "wrong_rate": (len(firsts) - len(delays_s)) / len(attempts),
    }
    intervals = {name: wilson_interval(share, len(attempts)) for name, share in figures.items()}
    if delays_s:
        figures["delay_s"] = median(delays_s)
    if resting := [trial for trial in trials if trial.cued not in wanted]:
        count = sum(len(trial.commands) for trial in resting)
        minutes = sum(trial.duration_s for trial in resting) / 60
        figures["false_per_min"] = count / minutes
        low, high = _count_interval(count)
        intervals["false_per_min"] = low / minutes, high / minutes
    return figures, intervals


def _count_interval(count: int) -> tuple[float, float]:
    """The 95% score interval of a Poisson count."""
    centre, spread = count + 1.96**2 / 2, 1.96 * (count + 1.96**2 / 4) ** 0.5
    return max(0.0, centre - spread), centre + spread
