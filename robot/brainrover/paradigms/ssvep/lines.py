"""The spectral lines that flicker evokes, and their strength in each hop of the signal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.decoding.filters import CausalFilter, notch
from brainrover.paradigms.ssvep.calibration import HIGHEST_HZ

Complexes = NDArray[np.complex128]

HOP_S = 0.2
_BESIDE_HZ = np.outer(np.arange(1.0, 4.1, 0.5), (-1, 1)).ravel()  # the nearest first
_BESIDE = 6
RATE_SHARE = 0.45  # of the sample rate, that a line may reach
ALPHA_HZ = np.arange(8.0, 12.6, 0.5)
_HARMONICS = 3
_MAINS_HZ, _MAINS_HARMONICS = (50.0, 60.0), 5
_ALPHA_REACH_HZ = (7.5, 13.5)
_NEAR_HZ = 0.6


@dataclass(frozen=True, slots=True)
class Line:
    target: int
    harmonic: int
    hz: float


def find_lines(targets_hz: Sequence[float], rate_hz: float) -> list[Line]:
    top_hz = min(HIGHEST_HZ, RATE_SHARE * rate_hz)
    return [
        Line(target, harmonic, harmonic * hz)
        for target, hz in enumerate(targets_hz)
        for harmonic in range(1, _HARMONICS + 1)
        if harmonic == 1 or harmonic * hz <= top_hz
    ]


def with_neighbours(lines: Sequence[Line]) -> Floats:
    """(lines, 7): each line, and then frequencies beside it that hold only noise."""
    hz = np.array([line.hz for line in lines])
    rows = []
    for own_hz in hz:
        beside_hz = own_hz + _BESIDE_HZ
        taken = _near(beside_hz, hz)
        rows.append([own_hz, *beside_hz[np.argsort(taken, kind="stable")[:_BESIDE]]])
    return np.array(rows)


def imitable(lines: Sequence[Line], rate_hz: float, mains_hz: float) -> NDArray[np.bool_]:
    """The lines that alpha, or an alias of the mains, could pass for.

    The mains may be set wrongly, so the other frequency counts too, unless that leaves no line.
    """
    hz, targets = np.array([line.hz for line in lines]), np.array([line.target for line in lines])
    alpha = (hz >= _ALPHA_REACH_HZ[0]) & (hz <= _ALPHA_REACH_HZ[1])
    surely, perhaps = (
        alpha | _near(hz, _aliases_hz(each, rate_hz)) for each in ((mains_hz,), _MAINS_HZ)
    )
    return np.where(np.isin(targets, targets[~perhaps]), perhaps, surely)


def free_alpha_hz(lines: Sequence[Line]) -> Floats:
    """Where alpha can be watched without hearing the flicker."""
    return ALPHA_HZ[~_near(ALPHA_HZ, np.array([line.hz for line in lines]))]


class Hops:
    """Cuts the stream into hops, without mains. A hop with a lost sample is all NaN."""

    def __init__(self, rate_hz: float) -> None:
        self.size, self._rate_hz = int(HOP_S * rate_hz + 1e-9), rate_hz
        notches = [notch(hz, rate_hz) for hz in _MAINS_HZ if hz < RATE_SHARE * rate_hz]
        difference = [[1.0, -1.0, 0.0, 1.0, 0.0, 0.0]]  # or slow waves would leak into every line
        self._filter = CausalFilter(np.vstack([difference, *notches]))
        self._waiting: list[Floats] = []
        self._received = self._made = 0

    @property
    def due_t(self) -> float:
        return (self._made + self.size - 1) / self._rate_hz

    def push(self, uv: Floats) -> Iterator[tuple[float, Floats]]:
        """Each whole hop, with the time of its last sample."""
        self._waiting.append(uv.copy())
        self._received += uv.shape[1]
        if self._received < self._made + self.size:
            return
        held = np.concatenate(self._waiting, axis=1)
        whole = held.shape[1] - held.shape[1] % self.size
        self._waiting = [held[:, whole:]]
        for start in range(0, whole, self.size):
            t, self._made = self.due_t, self._made + self.size
            yield t, self._filter(held[:, start : start + self.size])


class Demodulator:
    """Fourier sums that add up over hops. Over T seconds, sum² / T is a density in µV²/Hz."""

    def __init__(self, hz: Floats, rate_hz: float, size: int) -> None:
        self._turns = hz / rate_hz  # a sample
        undo = rate_hz * 2 * np.sin(np.pi * self._turns)  # the gain of the difference
        phases = np.exp(-2j * np.pi * self._turns[..., None] * np.arange(size))
        self._basis, self._start = phases / undo[..., None], 0

    def __call__(self, hop: Floats) -> Complexes:
        """(..., channels), for frequencies of any shape."""
        turned = np.exp(-2j * np.pi * (self._turns * self._start % 1))
        self._start += hop.shape[1]
        return self._basis @ hop.T * turned[..., None]


def _aliases_hz(mains_hz: Sequence[float], rate_hz: float) -> Floats:
    harmonics_hz = np.outer(mains_hz, np.arange(1, _MAINS_HARMONICS + 1)).ravel()
    return np.abs((harmonics_hz + rate_hz / 2) % rate_hz - rate_hz / 2)


def _near(hz: Floats, others_hz: Floats) -> NDArray[np.bool_]:
    return np.asarray((np.abs(hz[:, None] - others_hz) < _NEAR_HZ).any(axis=1))
