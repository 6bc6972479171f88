"""Whether the camera's picture has changed, judged on a thumbnail so that noise averages out."""

from collections.abc import Callable
from math import inf
from typing import Literal

import numpy as np

from brainrover.core.messages import Floats, Frame, Image

Change = Literal["changed", "new", "same", "unknown"]
"""A `new` picture is the first, or one that differs too little to show that the robot moves."""

_EVERY_S = 0.25
_ROWS, _COLUMNS = 24, 32
# In grey levels. A dark, covered or blank picture stays the same whether the robot moves or not.
_DARKEST, _LEAST_CONTRAST = 20.0, 8.0
_SAME, _CHANGED = 3.0, 6.0
_CHANGED_CELLS = 8


class PictureChange:
    def __init__(self) -> None:
        self._looked_s = self._taken_s = -inf
        self._kept: tuple[Floats, Floats] | None = None  # the last changed one, and the last new

    def forget(self) -> None:
        self._kept = None

    def judge(self, now_s: float, look: Callable[[], Frame | None]) -> Change:
        if now_s - self._looked_s < _EVERY_S - 1e-6:
            return "unknown"
        self._looked_s, frame = now_s, look()
        if frame is None or frame.time_s <= self._taken_s:  # a camera that hangs is no witness
            return "unknown"
        self._taken_s, now = frame.time_s, _thumbnail(frame.bgr)
        if now is None:
            return "unknown"
        if self._kept is None:
            self._kept = now, now
            return "new"
        changed, new = self._kept
        if np.count_nonzero(_apart(now, changed) > _CHANGED) >= _CHANGED_CELLS:
            self._kept = now, now
            return "changed"
        if _apart(now, new).max() < _SAME:
            return "same"
        self._kept = changed, now
        return "new"


def _apart(now: Floats, was: Floats) -> Floats:
    """At the same brightness, since lamps flicker and cameras set their own exposure."""
    return np.abs(now * (was.mean() / now.mean()) - was)


def _thumbnail(bgr: Image) -> Floats | None:
    """Of the green channel. None if it has nothing in it that travel would shift."""
    high, wide = bgr.shape[0] // _ROWS, bgr.shape[1] // _COLUMNS
    if not (high and wide):
        return None
    green = bgr[: high * _ROWS, : wide * _COLUMNS, 1]
    rows = green.reshape(_ROWS, high, -1).sum(axis=1, dtype=np.uint32)
    cells = rows.reshape(_ROWS, _COLUMNS, wide).sum(axis=2) / (high * wide)
    level, upright = (np.abs(np.diff(cells, axis=axis)) >= _LEAST_CONTRAST for axis in (0, 1))
    lines = np.flatnonzero(level.any(axis=1))
    # One line alone may be the horizon, which never shifts, unless it is low: a near wall's foot.
    shifts = upright.any() or (len(lines) and (np.ptp(lines) > 1 or lines[0] > _ROWS // 2))
    return cells if shifts and cells.mean() >= _DARKEST else None
