"""The imagery report's own sections: each class's power against rest, in time and over the head."""

from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.decoding.evidence import REST
from brainrover.paradigms.imagery.windows import Windowing, WindowStream
from brainrover.storage.bundle import Bundle
from brainrover_host.training.imagery.attempts import cut_trials
from brainrover_host.training.trainer import Curves, Section

_UNIT = "dB against rest"
_BAND_HZ = (8.0, 30.0)
_WINDOW_S = 0.5
_TIMES_S = np.arange(-1.0, 5.01, 0.2)  # from the cue to the middle of a window
_STEADY_S = (0.9, 3.7)
_SETTLED_S = 1.0


def sections(bundle: Bundle, recordings: Sequence[Recording]) -> list[Section]:
    if not (curves := power_against_rest(bundle.classes, recordings)):
        return []
    steady = (curves.x >= _STEADY_S[0]) & (curves.x <= _STEADY_S[1])
    means = {name: rows[:, steady].mean(axis=1) for name, rows in curves.by_label.items()}
    return [
        Section(
            "Power against rest",
            "Power at 8 to 30 Hz, as the mean over trials. Look for a dip that starts about half a "
            "second after the cue, and is deeper on the side opposite the imagined hand.",
            _UNIT,
            curves,
        ),
        Section(
            "Map of the head",
            "The same, from 1 to 4 s after the cue, seen from above with the nose at the top. "
            "Blue is quieter than at rest. A hand should quieten the opposite side.",
            _UNIT,
            means,
        ),
    ]


def power_against_rest(classes: Sequence[str], recordings: Sequence[Recording]) -> Curves | None:
    """In dB, each recording against its own rest: its cues, or else the stretches between cues."""
    trials: dict[str, list[Floats]] = {name: [] for name in classes if name != REST}
    for recording in recordings:
        stream = WindowStream(
            Windowing(recording.rate_hz, _WINDOW_S, *_BAND_HZ, 4), recording.rate_hz
        )
        windows = [window for window in stream.push(recording.uv) if window.uv is not None]
        if not windows:
            continue
        times_t = np.array([window.t for window in windows]) - _WINDOW_S / 2
        db = 10 * np.log10([np.square(w.uv).mean(axis=1) for w in windows if w.uv is not None])
        attempts = cut_trials(recording, (*classes, REST))
        rest = REST if any(attempt.label == REST for attempt in attempts) else ""
        resting = np.zeros(len(times_t), bool)
        for attempt in (each for each in attempts if each.label == rest):
            resting |= (times_t > attempt.start_t + _SETTLED_S) & (times_t < attempt.end_t)
        for attempt in (each for each in attempts if each.label in trials and resting.any()):
            rows = [np.interp(attempt.start_t + _TIMES_S, times_t, row) for row in db.T]
            trials[attempt.label].append(rows - db[resting].mean(axis=0)[:, None])
    means = {name: np.mean(each, axis=0) for name, each in trials.items() if each}
    return Curves(_TIMES_S, means) if means else None
