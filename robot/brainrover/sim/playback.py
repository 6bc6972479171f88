"""A recording as a Brain: it plays once from its start, whatever the wearer or the robot does."""

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording


class PlayedBrain:
    """After the recording's end, every sample is lost."""

    def __init__(self, recording: Recording) -> None:
        self.channels, self.rate_hz = recording.channels, recording.rate_hz
        self._uv, self._read = recording.uv, 0

    def intend(self, state: str) -> None:
        """A recording cannot change its mind."""

    def see_flash(self, t: float, attended: bool) -> None:
        """Nor can it watch."""

    def read(self, count: int) -> Floats:
        uv = np.full((len(self.channels), count), np.nan)
        part = self._uv[:, self._read : self._read + count]
        uv[:, : part.shape[1]] = part
        self._read += count
        return uv
