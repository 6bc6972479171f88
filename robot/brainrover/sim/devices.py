"""The simulated EEG board, button and speaker."""

import time
from collections import deque
from typing import Literal

import numpy as np

from brainrover.core.clock import Clock
from brainrover.core.devices import SourceStatus
from brainrover.core.messages import Floats, Samples, Sound
from brainrover.sim.brain import Brain
from brainrover.sim.loose import Kind, loose_electrodes

EegFault = Literal["silence", "loss", "railing", "mains", "muscle", "off"]

_RAIL_UV = 15686.0  # the Ganglion's full scale
_GOOD_KOHM = 8.0
_LOOSE_S = 30.0  # of noise, which then repeats


class SimEeg:
    """A board on a Brain. Set `fault` to spoil its signal, and to None to mend it."""

    def __init__(self, brain: Brain, clock: Clock, seed: int = 0) -> None:
        self.channels, self.rate_hz = brain.channels, brain.rate_hz
        self.fault: EegFault | None = None
        self.started_s = clock()  # when the brain's time was zero
        self._brain, self._clock = brain, clock
        self._rng = np.random.default_rng([seed, 1])
        self._taken = self._sent = self._missed = 0
        self._measuring = False
        self._loose: tuple[list[int], Floats] = [], np.empty((0, 1))

    def loosen(self, rows: list[int], kind: Kind) -> None:
        """These electrodes come off, until `fault` is set to None."""
        shape = len(rows), round(_LOOSE_S * self.rate_hz)
        self._loose = rows, loose_electrodes(kind, shape, self.rate_hz, self._rng)
        self.fault = "off"

    @property
    def dropped_s(self) -> float:
        """How far the stream has fallen behind the brain, in outages."""
        return (self._taken - self._sent - self._missed) / self.rate_hz

    def read(self) -> Samples | None:
        count = int((self._clock() - self.started_s) * self.rate_hz + 1e-6) - self._taken
        if count <= 0:
            return None
        uv = self._brain.read(count)
        self._taken += count
        if self.fault == "silence" or self._measuring:
            self._missed = min(self._missed + count, int(self.rate_hz))
            return None
        lost = 0
        if self.fault or self._missed:
            gap = np.full((len(uv), self._missed), np.nan)
            uv, self._missed = np.hstack([gap, self._spoiled(uv)]), 0
            lost = int(np.isnan(uv[0]).sum())
        start, self._sent = self._sent, self._sent + uv.shape[1]
        return Samples(uv, start, self.started_s + (self._taken - 1) / self.rate_hz, lost)

    def wait(self, after_s: float, seconds: float) -> None:
        time.sleep(min(seconds, max(0.0, after_s + 1 / self.rate_hz - self._clock())))

    def status(self) -> SourceStatus:
        if self.fault == "silence":
            return SourceStatus("searching", "The simulated board is silent.")
        if self._measuring:
            kohm = dict.fromkeys((*self.channels, "REF"), _GOOD_KOHM)
            return SourceStatus("impedance", impedance_kohm=kohm)
        return SourceStatus("streaming")

    def measure_impedance(self, on: bool) -> None:
        self._measuring = on

    def close(self) -> None:
        self.fault = "silence"

    def _spoiled(self, uv: Floats) -> Floats:
        match self.fault:
            case "loss":
                return np.full(uv.shape, np.nan) if self._rng.random() < 0.4 else uv
            case "railing":
                return np.full(uv.shape, _RAIL_UV)
            case "mains":
                t = np.arange(self._taken - uv.shape[1], self._taken) / self.rate_hz
                return uv + 1500 * np.sin(2 * np.pi * 50 * t)
            case "muscle":
                return uv + self._rng.normal(0, 200, uv.shape)
            case "off":
                (rows, noise), taken = self._loose, range(self._taken - uv.shape[1], self._taken)
                uv[rows] = noise.take(taken, axis=1, mode="wrap")
        return uv


class SimButton:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._until_s: float | None = None

    def press(self, hold_s: float = 0.1) -> None:
        self._until_s = self._clock() + hold_s

    def is_down(self) -> bool:
        down = self._until_s is not None
        if self._until_s is not None and self._clock() >= self._until_s:
            self._until_s = None
        return down

    def close(self) -> None:
        self._until_s = None


class SimSounds:
    def __init__(self) -> None:
        self.played: deque[Sound] = deque(maxlen=1000)
        self.count = 0

    def play(self, sound: Sound) -> None:
        self.played.append(sound)
        self.count += 1

    def close(self) -> None:
        self.played.clear()
