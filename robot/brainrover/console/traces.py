"""The last few seconds of EEG and their spectrum, for the set-up page. No decoder sees these."""

from collections import deque
from typing import Any

import numpy as np

from brainrover.core.messages import Floats, Samples
from brainrover.decoding.filters import CausalFilter
from brainrover.decoding.iir import bandpass, notch
from brainrover.decoding.spectra import welch
from brainrover.loop.events import Decoding, Event

_SHOWN_S = 4.0
_SETTLING_S = 1.0
_SHOWN_HZ = 100
_TOP_HZ = 65  # high enough to show either mains frequency


class Traces:
    """`hear` runs in the loop and only keeps the samples; the work is done when a page asks."""

    def __init__(self, channels: tuple[str, ...], rate_hz: float, mains_hz: float) -> None:
        self._start(channels, rate_hz, mains_hz)

    def hear(self, event: Event) -> None:
        if isinstance(event, Decoding):
            self._start(event.channels, event.options.rate_hz, event.options.mains_hz)
        elif isinstance(event, Samples):
            self._state[3].append(event.uv)

    def describe(self) -> dict[str, Any]:
        channels, rate_hz, mains_hz, chunks = self._state
        size = round((_SHOWN_S + _SETTLING_S) * rate_hz)
        uv = np.concatenate([np.full((len(channels), size), np.nan), *chunks.copy()], axis=1)
        uv = uv[:, -size:]
        sos = np.concatenate([bandpass(1, 35, rate_hz, 2), notch(mains_hz, rate_hz, 5)])
        step = max(1, int(rate_hz // _SHOWN_HZ))
        shown = CausalFilter(sos)(uv)[:, round(_SETTLING_S * rate_hz) :: step]
        second = round(rate_hz)
        segments = size - second - np.arange(3)[:, None] * (second // 2) + np.arange(second)
        hz, power = np.fft.rfftfreq(second, 1 / rate_hz), welch(uv, segments, rate_hz)
        kept = (hz >= 1) & (hz <= _TOP_HZ)
        return {
            "channels": channels,
            "seconds": _SHOWN_S,
            "uv": _listed(shown),
            "hz": hz[kept].round(1).tolist(),
            "db": _listed(10 * np.log10(power[:, kept] + 1e-6)),
        }

    def _start(self, channels: tuple[str, ...], rate_hz: float, mains_hz: float) -> None:
        chunks: deque[Floats] = deque(maxlen=600)  # the loop reads under 100 times a second
        self._state = channels, rate_hz, mains_hz, chunks


def _listed(values: Floats) -> list[list[float | None]]:
    return [[v if v == v else None for v in row] for row in values.round(1).tolist()]
