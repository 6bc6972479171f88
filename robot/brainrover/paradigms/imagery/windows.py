"""From a stream of samples to band-passed windows, one each hop."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from brainrover.core.messages import Floats
from brainrover.decoding.filters import CausalFilter, Resampler, bandpass

HOP_S = 0.2
_FLAT_UV = 0.05


@dataclass(frozen=True, slots=True)
class Windowing:
    rate_hz: float  # of the windows
    window_s: float
    low_hz: float
    high_hz: float
    order: int
    limit_uv: float = inf  # rms in the band; a window with any channel above it is an artefact

    @property
    def length(self) -> int:
        return round(self.window_s * self.rate_hz)

    @property
    def hop(self) -> int:
        return int(HOP_S * self.rate_hz + 1e-9)  # rounded down, so never longer than promised

    @property
    def hop_s(self) -> float:
        return self.hop / self.rate_hz


class Window(NamedTuple):
    t: float  # of the last input sample used
    uv: Floats | None  # (channels, length); None if rejected
    reason: str = ""


class WindowStream:
    """Samples wait untouched until a hop is due, so that most pushes cost next to nothing."""

    def __init__(self, windowing: Windowing, input_rate_hz: float) -> None:
        w = windowing
        self._length, self._hop = w.length, w.hop
        self._flat, self._limit = (w.length * uv**2 for uv in (_FLAT_UV, w.limit_uv))
        self._input_rate_hz = input_rate_hz
        self._resample = Resampler(input_rate_hz, w.rate_hz)
        self._filter = CausalFilter(bandpass(w.low_hz, w.high_hz, w.rate_hz, w.order))
        self._waiting: list[Floats] = []
        self._received = 0
        self._held: Floats | None = None  # filtered samples, up to stream index `_made`
        self._made = 0
        self._end = self._hop  # of the next window
        self._due = self._resample.last_input(self._end - 1)

    @property
    def due_t(self) -> float:
        return self._due / self._input_rate_hz

    def push(self, uv: Floats) -> list[Window]:
        self._waiting.append(uv.copy())  # the caller may fill its buffer again
        self._received += uv.shape[1]
        if self._received <= self._due:
            return []
        fresh = self._filter(self._resample(np.concatenate(self._waiting, axis=1)))
        self._waiting.clear()
        if self._held is None:
            self._held = np.full((len(fresh), self._length), np.nan)
        held = self._held = np.concatenate([self._held[:, -self._length :], fresh], axis=1)
        self._made += fresh.shape[1]
        windows = []
        while self._due < self._received:
            stop = held.shape[1] - (self._made - self._end)
            windows.append(self._judged(held[:, stop - self._length : stop].copy()))
            self._end += self._hop
            self._due = self._resample.last_input(self._end - 1)
        return windows

    def _judged(self, uv: Floats) -> Window:
        t = self.due_t
        energies = np.einsum("ij,ij->i", uv, uv).tolist()
        if self._end < self._length:
            return Window(t, None, "waiting for a full window")
        if not sum(energies) < inf:
            return Window(t, None, "samples were lost")
        if min(energies) < self._flat:
            return Window(t, None, "a channel is flat")
        if max(energies) > self._limit:
            return Window(t, None, "movement or muscle artefact")
        return Window(t, uv)
