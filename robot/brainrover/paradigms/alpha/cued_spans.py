"""The `open` and `closed` cues of a calibration, as trials to learn from and to be judged on."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict, wilson_interval

LABELS = ("open", "closed")
FOLDS = 4
CUE_S = 5.0
SETTLE_S = 1.3  # by now even a slow wearer has followed the cue
_MIN_CUE_S = 3.3  # leaves one whole bit after settling
_PULSE_S = 1.0  # a briefer duration is that of a trigger pulse, not of the cue
_FLAT_UV = 0.05  # from lowest to highest; far under any amplifier's noise
_MIN_TRIALS = 3  # of each kind; with fewer, even a perfect score could be luck


@dataclass(frozen=True, slots=True)
class CuedSpan:
    recording: int
    closed: bool
    start_t: float  # of the steady part
    end_t: float
    cue_t: float | None  # None for the later pieces of a long cue


def find_trials(recordings: Sequence[Recording]) -> list[CuedSpan]:
    """One trial for each cue; a long cue is cut into several."""
    trials = []
    for number, recording in enumerate(recordings):
        _refuse_flat(recording)
        cues = [marker for marker in recording.markers if marker.kind in LABELS]
        for cue, next_t in zip(cues, [*(c.t for c in cues[1:]), inf], strict=False):
            untimed_s = CUE_S if next_t == inf and len(cues) > 1 else inf
            given_s = cue.duration_s if cue.duration_s >= _PULSE_S else untimed_s
            length_s = min(given_s, next_t - cue.t, recording.duration_s - cue.t)
            if length_s < _MIN_CUE_S or cue.t < 0:
                continue
            pieces = max(1, int(length_s / CUE_S))
            for piece in range(pieces):
                t, end_t = (cue.t + length_s * n / pieces for n in (piece, piece + 1))
                cue_t = None if piece else t
                trials.append(CuedSpan(number, cue.kind == "closed", t + SETTLE_S, end_t, cue_t))
    kinds = sorted({marker.kind for recording in recordings for marker in recording.markers})
    _require_enough(
        trials,
        f"of {_MIN_CUE_S:g} s or more",
        f"The events are: {', '.join(kinds[:12]) or 'none'}. Record eight alternating 5 s cues, "
        "or rename events with --events A=open,B=closed.",
    )
    return trials


def _refuse_flat(recording: Recording) -> None:
    for name, uv in zip(recording.channels, recording.uv, strict=True):
        present = uv[np.isfinite(uv)]
        if len(present) and np.ptp(present) < _FLAT_UV:
            raise InputError(
                f"Channel {name} of {recording.name} is flat, or is not in microvolts. Connect "
                "that electrode and record again, or leave the channel out."
            )


def _require_enough(trials: Sequence[CuedSpan], which: str, remedy: str) -> None:
    closed = sum(trial.closed for trial in trials)
    if min(closed, len(trials) - closed) < _MIN_TRIALS:
        raise InputError(
            f"Alpha calibration needs at least {_MIN_TRIALS} `open` and {_MIN_TRIALS} `closed` "
            f"cues {which}, and found {len(trials) - closed} and {closed}. {remedy}"
        )


def require_intact(trials: Sequence[CuedSpan]) -> None:
    remedy = "Check the electrodes, bring the board nearer to its receiver, and record again."
    _require_enough(trials, "whose signal is neither lost nor flat", remedy)


def folds_of(trials: Sequence[CuedSpan]) -> NDArray[np.intp]:
    """Each trial's fold: neighbours in time go together, and every fold is a share of each kind."""
    closed = np.array([trial.closed for trial in trials])
    folds = np.zeros(len(trials), np.intp)
    for kind in (closed, ~closed):
        folds[kind] = np.arange(kind.sum()) * FOLDS // kind.sum()
    return folds


def judge(trials: Sequence[CuedSpan], read_closed: Sequence[bool], drivable: bool) -> Verdict:
    """The verdict on held-out readings. A cue is one trial, as its windows are not independent."""
    confusion = np.zeros((2, 2), int)
    for trial, closed in zip(trials, read_closed, strict=True):
        confusion[int(trial.closed), int(closed)] += 1
    counts = confusion.sum(axis=1)
    score = float((confusion.diagonal() / counts).mean())
    # A balanced score is only as sure as its rarer kind allows.
    low, high = wilson_interval(score, round(4 / (1 / counts).sum()))
    advice = []
    if low <= 0.5:
        advice.append(
            "Closing the eyes made no clear difference. Check that the electrodes are at the back "
            "of the head (O1, O2) and touch the scalp, sit still in a lit room, and calibrate "
            "again. A few people have little alpha: if it fails again, try p300."
        )
    if any(trial.cue_t is None for trial in trials):
        advice.append(
            "Long cues were cut into 5 s trials, so slow drift may flatter this verdict. "
            "Short alternating cues give a surer one, and also teach the reaction delay."
        )
    rows = tuple(tuple(row) for row in confusion.tolist())
    return Verdict(
        *("balanced accuracy", score, low, high, 0.5, len(trials)),
        drivable=drivable and low > 0.5,
        labels=LABELS,
        confusion=rows,
        advice=tuple(advice),
    )
