"""What the recordings hold for each kind of cue: its spectrum."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import signal

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.plugins.paradigm import known_states
from brainrover_host.training.trainer import Curves

_WHOLE = "whole recording"
_UNTIMED_S = 4.0  # for a cue that gives no duration
_REACTION_S = 0.5
_HZ = np.arange(2.0, 66.0)  # far enough to show either mains frequency


def spectra(recordings: Sequence[Recording]) -> Curves | None:
    """µV²/Hz in each cued state: the median over its seconds, which a few blinks cannot move."""
    found = defaultdict(list)
    for recording in recordings:
        size = round(recording.rate_hz)
        for label, uv in _stretches(recording):
            if uv.shape[1] >= size:
                hz, _, power = signal.spectrogram(uv, recording.rate_hz, "hann", size, size // 2)
                power = power[..., np.isfinite(power).all(axis=(0, 1))]
                found[label].append(_regridded(_HZ, hz, power))
    joined = {label: np.concatenate(parts, axis=-1) for label, parts in found.items()}
    order = [label for label in (*known_states(), _WHOLE) if label in joined and joined[label].size]
    return (
        Curves(_HZ, {name: np.median(joined[name], axis=-1) for name in order}) if order else None
    )


def _stretches(recording: Recording) -> Iterator[tuple[str, Floats]]:
    states = known_states()
    cues = [marker for marker in recording.markers if marker.kind in states]
    if not cues:
        yield _WHOLE, recording.uv
    for cue, next_t in zip(cues, [*(c.t for c in cues[1:]), recording.duration_s], strict=False):
        end_t = min(next_t, cue.t + (cue.duration_s if cue.duration_s >= 1 else _UNTIMED_S))
        start, stop = (max(0, round(t * recording.rate_hz)) for t in (cue.t + _REACTION_S, end_t))
        yield cue.kind, recording.uv[:, start:stop]


def _regridded(wanted_hz: Floats, hz: Floats, power: Floats) -> Floats:
    """The nearest bins of (channels, bins, seconds); NaN beyond the Nyquist frequency."""
    nearest = power[:, np.abs(hz - wanted_hz[:, None]).argmin(axis=1)]
    return np.where((wanted_hz < hz[-1])[:, None], nearest, np.nan)
