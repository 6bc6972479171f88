"""What half a second of signal looks like: each channel's levels, and what the channels share."""

from typing import NamedTuple

import numpy as np

from brainrover.core.head import BANDS_HZ
from brainrover.core.messages import Floats
from brainrover.eeg.fourier import blind_basis, folded_hz
from brainrover.eeg.symptoms import WINDOW_S

THETA, ALPHA, BETA, HIGH = range(len(BANDS_HZ))
SPAN = 8  # successive looks, 2.25 s in all, whose mean is steady enough to judge by

_HZ = np.arange(4.0, 37.0, 2.0)
_BANDS = np.array([(low <= _HZ) & (high >= _HZ) for low, high in BANDS_HZ])
_BAND_MEANS = (_BANDS / _BANDS.sum(axis=1, keepdims=True)).T
_TINY = 1e-9


class Look(NamedTuple):
    levels: Floats  # (channels, bands), as in a HeadProfile
    # (channels, channels): the mean cosine of the difference in phase. Every frequency counts
    # alike, so hum, drift or a blink that two loose wires both pick up adds next to nothing.
    sharing: Floats


class Looker:
    def __init__(self, channel_count: int, rate_hz: float) -> None:
        hum_hz = [hz for hz in (50, 60) if folded_hz(hz, rate_hz) > _HZ[-1]]
        self._basis = blind_basis(WINDOW_S, rate_hz, _HZ, hum_hz)
        self._others = (1 - np.eye(channel_count)) / len(_HZ)

    def __call__(self, uv: Floats) -> Look:
        """From (channels, half a second) of finite samples."""
        spectrum = (uv @ self._basis).view(np.complex128)
        size = np.abs(spectrum) + _TINY
        phases = (spectrum / size).view(np.float64)
        return Look(2 * np.log(size) @ _BAND_MEANS, phases @ phases.T * self._others)
