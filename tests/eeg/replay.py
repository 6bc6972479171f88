"""A source that plays a Recording as if a board were sending it."""

import numpy as np

from brainrover.core.clock import Clock
from brainrover.core.devices import SourceStatus
from brainrover.core.errors import InputError
from brainrover.core.messages import Samples
from brainrover.core.recording import Recording


class ReplaySource:
    """Sample 0 is taken at the first `read`. At the end it falls silent, or starts again."""

    def __init__(self, recording: Recording, clock: Clock, repeat: bool = False) -> None:
        if recording.uv.shape[1] == 0:
            raise InputError(f"{recording.name} has no samples to play. Choose another recording.")
        self.channels = recording.channels
        self.rate_hz = recording.rate_hz
        self._recording = recording
        self._clock = clock
        self._end = np.inf if repeat else recording.uv.shape[1]
        self._started_s: float | None = None
        self._played = 0

    def read(self) -> Samples | None:
        now_s = self._clock()
        if self._started_s is None:
            self._started_s = now_s
        due = int(min((now_s - self._started_s) * self.rate_hz + 1 + 1e-6, self._end))
        if due <= self._played:
            return None
        start, self._played = self._played, due
        uv = self._recording.uv[:, np.arange(start, due) % self._recording.uv.shape[1]]
        time_s = min(now_s, self._started_s + (due - 1) / self.rate_hz)
        return Samples(uv, start, time_s, int(np.isnan(uv).any(axis=0).sum()))

    def status(self) -> SourceStatus:
        if self._played >= self._end:
            return SourceStatus("searching", f"{self._recording.name} has played to its end.")
        return SourceStatus("streaming")

    def measure_impedance(self, on: bool) -> None:
        if on:
            raise InputError("A recording has no impedance to measure. Connect a Ganglion.")

    def close(self) -> None:
        self._end = self._played
