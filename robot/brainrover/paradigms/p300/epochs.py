"""The stretch of signal that follows a flash, cut the same way in training and on the robot."""

from dataclasses import dataclass

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.decoding.filters import CausalFilter
from brainrover.decoding.iir import highpass, lowpass, notch

_MIN_RATE_HZ = 50.0


@dataclass(frozen=True, slots=True)
class Epoching:
    """An epoch's points are fixed in time, so a model works at any sample rate."""

    low_hz: float = 1.0
    high_hz: float = 12.0
    points_hz: float = 40.0
    points: int = 32

    @property
    def times_s(self) -> Floats:
        return np.arange(self.points) / self.points_hz

    @property
    def span_s(self) -> float:
        return (self.points - 1) / self.points_hz

    def filter(self, rate_hz: float, mains_hz: float) -> CausalFilter:
        if rate_hz < _MIN_RATE_HZ:
            raise InputError(
                f"A rate of {rate_hz:g} Hz is too low for P300. "
                f"Check the sample rate, or record at {_MIN_RATE_HZ:g} Hz or more."
            )
        # A steeper high-pass would ring, and smear each response over the flashes after it.
        high_pass, low_pass = highpass(self.low_hz, rate_hz, 2), lowpass(self.high_hz, rate_hz, 4)
        return CausalFilter(np.vstack([high_pass, low_pass, notch(mains_hz, rate_hz)]))

    def samples(self, onset_t: float, rate_hz: float) -> range:
        """The stream indices that the epoch is made from."""
        first, last = onset_t * rate_hz, (onset_t + self.span_s) * rate_hz
        return range(int(np.floor(first)), int(np.floor(last)) + 2)

    def cut(self, window: Floats, onset_t: float, rate_hz: float) -> Floats:
        """From the filtered `samples` (channels, n) to the epoch (channels, points)."""
        place = (onset_t + self.times_s) * rate_hz
        before = np.floor(place)
        index = (before - before[0]).astype(int)
        return window[:, index] + (place - before) * (window[:, index + 1] - window[:, index])
