"""The trials that a recording's markers describe."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.decoding.evidence import REST
from brainrover_host.training.imagery.learner import FOLDS

STANDARD = ("left", "right", "feet", REST)
TRIAL_S = 4.0  # for a cue that gives no duration
_SHORTEST_S = 1.0  # a briefer duration is that of a trigger pulse, not of the imagery
_OF_THE_LOOP = {"reset", "expect", "frame", "select", "flash"}
_NOT_CUES = {*_OF_THE_LOOP, "target", "nontarget", "attend", "open", "closed"}

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Attempt:
    start_t: float
    end_t: float
    label: str  # empty for a stretch with no cue


def find_classes(recordings: Sequence[Recording]) -> tuple[str, ...]:
    """The cued classes: the standard ones first, then any others, and rest last."""
    counts = Counter(marker.kind for recording in recordings for marker in recording.markers)
    others = sorted(set(counts) - set(STANDARD) - _NOT_CUES)
    rare = [name for name in others if counts[name] < FOLDS]
    named = [name for name in STANDARD if name in counts]
    classes = sorted([*named, *(n for n in others if n not in rare)], key=lambda n: n == REST)
    if not named or len(classes) < 2:
        found = ", ".join(f"{name} ({counts[name]})" for name in sorted(counts)[:12]) or "none"
        raise InputError(
            f"Imagery needs cues for at least two of {', '.join(STANDARD)}; the annotations are: "
            f"{found}. Name them with --events, as in --events T0=rest,T1=left,T2=right."
        )
    if rare:
        _log.warning("Ignoring annotations too rare to be classes: %s.", ", ".join(rare[:12]))
    return tuple(classes)


def with_long_cues_cut(recordings: Sequence[Recording]) -> tuple[list[Recording], str]:
    """A class with too few cues to cross-validate, such as one file of it, has them cut up.

    If any was, also returns why the verdict cannot be trusted.
    """
    counts = Counter(marker.kind for recording in recordings for marker in recording.markers)
    cut: set[str] = set()

    def pieces(cue: Marker) -> list[Marker]:
        count = int(cue.duration_s / TRIAL_S)
        if count < 2 or counts[cue.kind] >= FOLDS or cue.kind not in STANDARD:
            return [cue]
        cut.add(cue.kind)
        length_s = cue.duration_s / count
        return [Marker(cue.t + n * length_s, cue.label, length_s) for n in range(count)]

    found = []
    for recording in recordings:
        markers = (piece for cue in recording.markers for piece in pieces(cue))
        found.append(replace(recording, markers=tuple(sorted(markers, key=lambda m: m.t))))
    doubt = (
        f"The long stretches of {', '.join(sorted(cut))} were cut into trials of {TRIAL_S:g} s. "
        "Anything that differs between the stretches, such as an electrode's contact, scores as "
        "well as imagery, so the signal may not be real. Score the model on another recording "
        "with `brainrover evaluate`, or record short cues in mixed order."
    )
    return found, doubt if cut else ""


def cut_trials(recording: Recording, classes: Sequence[str]) -> list[Attempt]:
    """Trials end to end over the whole recording, with uncued stretches cut to a trial's length."""
    end_t = recording.duration_s
    cues = [m for m in recording.markers if m.kind in classes and 0 <= m.t < end_t]
    trials, covered_t = [], 0.0
    for cue, next_t in zip(cues, [*(cue.t for cue in cues[1:]), end_t], strict=False):
        trials += _uncued(covered_t, cue.t)
        duration_s = cue.duration_s if cue.duration_s >= _SHORTEST_S else TRIAL_S
        covered_t = min(cue.t + duration_s, next_t)
        trials.append(Attempt(cue.t, covered_t, cue.kind))
    return trials + _uncued(covered_t, end_t)


def _uncued(start_t: float, end_t: float) -> list[Attempt]:
    if end_t - start_t < 1e-6:
        return []
    edges = np.linspace(start_t, end_t, max(1, int((end_t - start_t) / TRIAL_S)) + 1).tolist()
    return [Attempt(start, end, "") for start, end in pairwise(edges)]
