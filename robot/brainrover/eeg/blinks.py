"""A run of blinks, or of head movements: slow waves far above this wearer's usual, for seconds.

Everyone blinks now and then while their commands decode well, so one blink does not count.
"""

from collections import deque
from math import log

BLINK = "blink"

_RISE = log(2.5)  # over the usual amplitude
_FLOOR_UV = 8.0  # rms from 2 to 4 Hz
_RECENT, _MANY = 12, 4  # half-second windows in the last 3 s; a blink reaches into two or three
_FIRST_WINDOWS, _USUAL_WINDOWS = 8, 240
_MAX_STEP = 0.5  # in log amplitude, so that no one window teaches much
_HEED_BLINKS = 0.3  # they teach too, but slowly, as the usual level itself may have risen


class BlinkWatch:
    def __init__(self) -> None:
        self._usual, self._learned = 0.0, 0
        self._recent: deque[bool] = deque(maxlen=_RECENT)

    def add(self, slow_uv: float) -> bool:
        """Take one window's slow waves. True within a run of blinks."""
        rise = log(max(slow_uv, 0.01)) - self._usual
        settled = self._learned >= _FIRST_WINDOWS
        blink = settled and rise > _RISE and slow_uv > _FLOOR_UV
        self._recent.append(blink)
        self._learned = min(self._learned + 1, _USUAL_WINDOWS)
        step = min(max(rise, -_MAX_STEP), _MAX_STEP) if settled else rise
        self._usual += step * (_HEED_BLINKS if blink else 1) / self._learned
        return sum(self._recent) >= _MANY
