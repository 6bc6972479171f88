"""Tells a wearer who works a switch from one who has dozed off.

Both close their eyes for seconds at a time, and as often. But the robot answers each closure with
a tone, and only a wearer who is driving opens their eyes when they hear it.
"""

from math import inf

from brainrover.core.messages import Decision

_FROM_S, _UNTIL_S = 1.5, 4.0  # after the tone: by then the wearer has reacted, and the level fallen
_OPEN = 0.3  # a level under this takes from the sum, and one over it adds
_TOO_LONG_S = 0.9  # eyes that stay shut reach it 2.8 s after the tone; several late openings do too
_RELEASED_S = 1.0  # after so long open, what follows is the next closure
_LONGEST_HOP_S = 0.5


class Dozing:
    """A cumulative sum of `Decision.level`, so it serves any switch that reports one."""

    def __init__(self) -> None:
        self._reported_t = self._last_t = -inf
        self._open_s = self._sum_s = 0.0

    def hear(self, decision: Decision) -> bool:
        """True if the wearer seems to be dozing."""
        if decision.level is None:
            return False
        hop_s, self._last_t = min(decision.t - self._last_t, _LONGEST_HOP_S), decision.t
        if decision.command:
            self._reported_t, self._open_s = decision.t, 0.0
        if _FROM_S <= decision.t - self._reported_t <= _UNTIL_S and self._open_s < _RELEASED_S:
            level = min(1.0, max(0.0, decision.level))
            self._sum_s = max(0.0, self._sum_s + (level - _OPEN) * hop_s)
            self._open_s = self._open_s + hop_s if level < _OPEN else 0.0
        return self._sum_s >= _TOO_LONG_S
