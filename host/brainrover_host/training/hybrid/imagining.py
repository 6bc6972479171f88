"""The four-class imagery classifier, and its held-out view of each calibration trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import softmax

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.paradigms.hybrid.rules import CLASSES
from brainrover.paradigms.imagery.baseline import Resting
from brainrover.paradigms.imagery.classifier import Classifier
from brainrover.paradigms.imagery.windows import Windowing
from brainrover_host.training.imagery.attempts import cut_trials
from brainrover_host.training.imagery.fitting import fit_classifier
from brainrover_host.training.imagery.learner import Setup
from brainrover_host.training.imagery.methods import ROBOT_METHODS
from brainrover_host.training.imagery.session import cut_session
from brainrover_host.training.imagery.tangent import WIDE_BANDS_HZ, TangentLearner, Tuning
from brainrover_host.training.p300.flashes import run_starts_s
from brainrover_host.training.trainer import Progress

# The hybrid steers five times a second, by windows of 1 s, in which narrow bands are too noisy.
_TANGENT = replace(
    ROBOT_METHODS["tangent"].brief(), learner=partial(TangentLearner, tuning=Tuning(WIDE_BANDS_HZ))
)
_IMAGERY = {"tangent": _TANGENT, "paper": replace(ROBOT_METHODS["csp"], high_hz=32)}
METHODS = tuple(_IMAGERY)

_NEEDED = ("left", "right", "feet", "attend")  # the paper's four; `rest` may be there as well
_FASTEST_HZ = 250.0


@dataclass(frozen=True)
class CuedTrial:
    cue: str
    start_s: float  # on the time line of Flashes.onsets_s
    end_s: float
    logits: Floats  # (windows, classes), held out, from when the imagery has set in
    log_power: Floats  # (channels,)

    @property
    def label(self) -> int:
        return CLASSES.index("rest" if self.cue == "attend" else self.cue)

    @property
    def p(self) -> list[dict[str, float]]:
        return [dict(zip(CLASSES, row, strict=True)) for row in softmax(self.logits, 1).tolist()]


@dataclass(frozen=True)
class Imagery:
    windowing: Windowing
    classifier: Classifier
    trials: tuple[CuedTrial, ...]
    rejected: float  # the share of windows

    def of_class(self, name: str) -> list[CuedTrial]:
        return [trial for trial in self.trials if CLASSES[trial.label] == name]

    def resting(self) -> Resting:
        *busy, rest = (np.concatenate([t.logits for t in self.of_class(c)]) for c in CLASSES)
        commands = [logits.mean(axis=0).tolist() for logits in busy]
        return Resting(rest.mean(axis=0).tolist(), rest.std(axis=0).tolist(), commands)

    def patterns(self, names: Sequence[str]) -> dict[str, Floats]:
        power = {c: np.mean([t.log_power for t in self.of_class(c)], axis=0) for c in CLASSES}
        return {f"{name}: band power over rest, dB": power[name] - power["rest"] for name in names}


def learn_imagery(recordings: Sequence[Recording], method: str, progress: Progress) -> Imagery:
    channels, cues = recordings[0].channels, _find_cues(recordings)
    if len(channels) < 3:
        raise InputError("Hybrid needs three channels or more. Use --channels C3,Cz,C4,PO8.")
    rate_hz = min(_FASTEST_HZ, *(recording.rate_hz for recording in recordings))
    progress("Filtering", 0, 1)
    session = cut_session(recordings, cues, _IMAGERY[method].windowing(rate_hz, len(CLASSES)))
    examples = session.examples(cues)
    # Watching a button is, for the motor rhythms, the same as resting.
    examples = replace(examples, labels=np.minimum(examples.labels, CLASSES.index("rest")))
    fit = fit_classifier(
        _IMAGERY[method].learner(Setup(channels, rate_hz, CLASSES)),
        CLASSES,
        examples,
        lambda done, total: progress("Cross-validating the imagery", done, total),
    )
    assert fit.classifier, "both methods run on the robot"
    starts_s = [
        start_s
        for recording, start_s in zip(recordings, run_starts_s(recordings), strict=True)
        for _ in cut_trials(recording, cues)
    ]
    trials = []
    for index, (trial, run_s) in enumerate(zip(session.trials, starts_s, strict=True)):
        rows = (session.trial == index) & (examples.labels >= 0)
        if rows.any():
            power = 10 * np.log10(session.windows[rows].var(axis=-1).mean(axis=0))
            span_s = run_s + trial.start_t, run_s + trial.end_t
            trials.append(CuedTrial(trial.label, *span_s, fit.held_out[rows], power))
    return Imagery(session.windowing, fit.classifier, tuple(trials), session.rejected)


def _find_cues(recordings: Sequence[Recording]) -> tuple[str, ...]:
    kinds = {marker.kind for recording in recordings for marker in recording.markers}
    if missing := [cue for cue in _NEEDED if cue not in kinds]:
        raise InputError(
            f"Hybrid needs cues for {', '.join(_NEEDED)}, and there are none for "
            f"{', '.join(missing)}. Record a hybrid calibration in the console, or name the "
            "markers with --events."
        )
    return (*_NEEDED, "rest") if "rest" in kinds else _NEEDED
