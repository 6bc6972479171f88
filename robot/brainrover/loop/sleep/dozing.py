"""Tells a wearer who works a switch from one who has dozed off.

Both close their eyes for seconds at a time, and as often. But the robot answers each closure with
a tone, and only a wearer who is driving opens their eyes when they hear it.
"""

from collections import deque
from math import inf, sqrt
from statistics import fmean

from brainrover.core.messages import Decision

_FROM_S, _UNTIL_S = 1.5, 4.0  # after the tone: by then the wearer has reacted, and the level fallen
_OPEN = 0.3  # a level under this takes from the sum, and one over it adds
_TOO_LONG_S = 0.9  # eyes that stay shut reach it 2.8 s after the tone; several late openings do too
_RELEASED_S = 1.0  # after so long open, what follows is the next closure
_LONGEST_HOP_S = 0.5
# A noisy level often looks closed with open eyes, so the sum's limit grows with the noise.
_QUIET, _LIMIT_PER_NOISE_S, _NOISE_LEVELS = 0.3, 1.5, 80
_LOWEST = -0.3
_HELD_LEVELS, _HELD, _LET_GO = 16, 0.75, 0.45  # four seconds of them, and their mean


class Dozing:
    """A cumulative sum of `Decision.level`, so it serves any switch that reports one."""

    def __init__(self) -> None:
        self._reported_t = self._last_t = -inf
        self._open_s = self._sum_s = 0.0
        self._lows: deque[float] = deque(maxlen=_NOISE_LEVELS)  # no closure is among these

    def forgive(self) -> None:
        self._reported_t, self._sum_s = -inf, 0.0

    def hear(self, decision: Decision) -> bool:
        """True if the wearer seems to be dozing."""
        if decision.level is None:
            return False
        hop_s, self._last_t = min(decision.t - self._last_t, _LONGEST_HOP_S), decision.t
        if decision.level < 0:
            self._lows.append(decision.level**2)
        if decision.command:
            self._reported_t, self._open_s = decision.t, 0.0
        if _FROM_S <= decision.t - self._reported_t <= _UNTIL_S and self._open_s < _RELEASED_S:
            level = min(1.0, max(_LOWEST, decision.level))
            self._sum_s = max(0.0, self._sum_s + (level - _OPEN) * hop_s)
            self._open_s = self._open_s + hop_s if level < _OPEN else 0.0
        if self._sum_s < _TOO_LONG_S:
            return False
        noise = sqrt(fmean(self._lows or [0.0]))
        return self._sum_s >= _TOO_LONG_S + _LIMIT_PER_NOISE_S * max(0.0, noise - _QUIET)


class Holding:
    """Notices a long closure that the switch missed, so that a call for the cues is never lost."""

    def __init__(self) -> None:
        self._levels: deque[float] = deque(maxlen=_HELD_LEVELS)
        self._let_go = False

    def hear(self, decision: Decision) -> bool:
        """True once for each such closure, so that eyes which stay shut do not call and call."""
        if decision.level is None:
            return False
        self._levels.append(decision.level)
        mean = fmean(self._levels)
        held = self._let_go and mean > _HELD and len(self._levels) == _HELD_LEVELS
        self._let_go = (self._let_go or mean < _LET_GO) and not held
        return held
