"""A recording as a Board, which plays it in real time."""

import threading
import time

from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.eeg.assembler import Batch
from brainrover.eeg.live import Closing

_EVERY_S = 0.01
_BETWEEN_S = 1.0  # long enough for the robot to stop, as it does for any board that falls silent


class PlayedBoard:
    has_impedance = False

    def __init__(self, recording: Recording, clock: Clock) -> None:
        self.rate_hz, self.inputs = recording.rate_hz, len(recording.channels)
        self.name = self.sought = f"the recording {recording.name}"
        self._uv, self._clock = recording.uv, clock
        self._started_s, self._sent = 0.0, 0

    def connect(self, stop: threading.Event) -> "PlayedBoard":
        if self._sent and stop.wait(_BETWEEN_S):
            raise Closing
        return self

    def start(self, impedance: bool) -> None:
        self._started_s, self._sent = self._clock(), 0

    def receive(self) -> list[Batch]:
        if self._sent >= self._uv.shape[1]:
            raise InputError("The recording has ended. It plays again from its start.")
        time.sleep(_EVERY_S)
        now_s, first = self._clock(), self._sent
        self._sent = min(int((now_s - self._started_s) * self.rate_hz), self._uv.shape[1])
        return [Batch(self._uv[:, first : self._sent], now_s)] if self._sent > first else []

    def close(self) -> None:
        """It holds nothing open."""
