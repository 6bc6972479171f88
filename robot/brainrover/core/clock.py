"""Time, passed in, so that simulations and tests run as fast as they can."""

from collections.abc import Callable

Clock = Callable[[], float]
"""Seconds that only go forward. On the robot this is `time.monotonic`."""


class ManualClock:
    """A clock that moves only when told to."""

    def __init__(self, now_s: float = 0.0) -> None:
        self.now_s = now_s

    def __call__(self) -> float:
        return self.now_s

    def advance(self, seconds: float) -> None:
        self.now_s += seconds
