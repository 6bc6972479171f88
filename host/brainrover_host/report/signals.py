"""What the recordings hold for each kind of cue: spectra, and responses to flashes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from brainrover.decoding.p300.epochs import Epoching
from brainrover.messages import Floats
from brainrover.recording import Recording
from brainrover_host.cues import FLASHES, STATES

_WHOLE = "whole recording"
_UNTIMED_S = 4.0  # for a cue that gives no duration
_REACTION_S = 0.5
_HZ = np.arange(2.0, 66.0)  # far enough to show either mains frequency
_AFTER_FLASH_S = np.arange(-0.1, 0.8, 0.004)


@dataclass(frozen=True)
class Curves:
    x: Floats
    by_label: dict[str, Floats]  # (channels, len(x))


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
    order = [label for label in (*STATES, _WHOLE) if label in joined and joined[label].size]
    return (
        Curves(_HZ, {name: np.median(joined[name], axis=-1) for name in order}) if order else None
    )


def responses(recordings: Sequence[Recording], mains_hz: float) -> Curves | None:
    """µV after each kind of flash, as the decoder filters it: the mean of the quietest 90%."""
    found = defaultdict(list)
    for recording in recordings:
        flashes = [marker for marker in recording.markers if marker.kind in FLASHES]
        if not flashes:
            continue
        uv = Epoching().filter(recording.rate_hz, mains_hz)(recording.uv)
        for flash in flashes:
            index = np.round((flash.t + _AFTER_FLASH_S) * recording.rate_hz).astype(int)
            if index[0] >= 0 and index[-1] < uv.shape[1] and np.isfinite(uv[:, index]).all():
                found[flash.kind].append(uv[:, index])
    means = {kind: _quiet_mean(np.array(found[kind])) for kind in FLASHES if found[kind]}
    return Curves(_AFTER_FLASH_S, means) if means else None


def _stretches(recording: Recording) -> Iterator[tuple[str, Floats]]:
    cues = [marker for marker in recording.markers if marker.kind in STATES]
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


def _quiet_mean(epochs: Floats) -> Floats:
    peaks = np.abs(epochs).max(axis=(1, 2))
    return epochs[peaks <= np.quantile(peaks, 0.9)].mean(axis=0)
