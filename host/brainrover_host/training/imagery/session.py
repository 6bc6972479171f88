"""Recordings as the robot would have seen them: a window every hop, each placed in its trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.decoding.evidence import REST
from brainrover.paradigms.imagery.features import Indices
from brainrover.paradigms.imagery.windows import Windowing, WindowStream
from brainrover_host.training.imagery.attempts import Attempt, cut_trials
from brainrover_host.training.imagery.fitting import Examples
from brainrover_host.training.imagery.learner import FOLDS

REACTION_S = 0.4  # from a cue until the rhythms answer it
_ARTEFACT = 5.0  # times the usual rms of the strongest channel
_LOWEST_LIMIT_UV = 20.0
_LONG_WINDOW_S = 2.5
_OVERRUN_S = 0.1  # a window that ends just past its trial still shows it


@dataclass(frozen=True)
class Session:
    """Rejected windows are left out."""

    windowing: Windowing
    trials: tuple[Attempt, ...]
    windows: Floats  # (n, channels, length)
    trial: Indices  # the trial in which each window ends
    since_cue_s: Floats
    rejected: float  # the share of windows

    @property
    def settled(self) -> NDArray[np.bool_]:
        """The windows that hold nothing but their own trial's state."""
        return self.since_cue_s >= self.settled_s - 0.05

    @property
    def settled_s(self) -> float:
        """A window of several seconds fills a trial, and the reaction is a small part of it."""
        window_s = self.windowing.window_s
        return window_s + (REACTION_S if window_s <= _LONG_WINDOW_S else -_OVERRUN_S)

    def during(self, label: str) -> NDArray[np.bool_]:
        return np.array([trial.label == label for trial in self.trials])[self.trial]

    def count(self, label: str) -> int:
        """How many trials of this label can be learnt from."""
        return len(np.unique(self.trial[self.during(label) & self.settled]))

    @property
    def rest_label(self) -> str | None:
        """What stands for rest: its cues, or else the uncued stretches if there are enough."""
        return next((label for label in (REST, "") if self.count(label) >= FOLDS), None)

    def examples(self, classes: Sequence[str]) -> Examples:
        labels = np.full(len(self.trial), -1)
        for index, name in enumerate(classes):
            label = (self.rest_label or "") if name == REST else name
            labels[self.during(label) & self.settled] = index
        return Examples(self.windows, labels, self.trial)


def cut_session(
    recordings: Sequence[Recording], classes: Sequence[str], windowing: Windowing
) -> Session:
    """Window the recordings with the robot's own code, and set the limit for artefacts."""
    trials: list[Attempt] = []
    windows, places, hops = [], [], 0
    for recording in recordings:
        own = cut_trials(recording, classes)
        ends = np.array([trial.end_t + _OVERRUN_S for trial in own])
        for window in WindowStream(windowing, recording.rate_hz).push(recording.uv):
            hops += 1
            if window.uv is not None:
                index = int(np.searchsorted(ends, window.t))
                windows.append(window.uv)
                places.append((len(trials) + index, window.t - own[index].start_t))
        trials += own
    if not windows:
        raise InputError(
            "No stretch of the recordings has signal on every channel. Find the flat or missing "
            "one with `brainrover inspect`, and leave it out with --channels."
        )
    rms_uv = np.array([window.std(axis=1).max() for window in windows])
    limit_uv = max(_ARTEFACT * float(np.median(rms_uv)), _LOWEST_LIMIT_UV)
    clean = np.flatnonzero(rms_uv <= limit_uv)
    trial, since_cue_s = np.array(places)[clean].T
    session = Session(
        replace(windowing, limit_uv=limit_uv),
        tuple(trials),
        np.array([windows[index] for index in clean]),
        trial.astype(np.intp),
        since_cue_s,
        1 - len(clean) / hops,
    )
    _check_counts(session, classes)
    return session


def _check_counts(session: Session, classes: Sequence[str]) -> None:
    for name in classes:
        if (count := session.count(name)) < FOLDS:
            cued = sum(trial.label == name for trial in session.trials)
            raise InputError(
                f"Only {count} of {cued} {name!r} trials have clean signal for "
                f"{session.settled_s:g} s, and training needs {FOLDS}. "
                "Record more: 20 trials of 4 s for each class is a good start."
            )
