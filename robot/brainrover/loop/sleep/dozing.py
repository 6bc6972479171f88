"""Tells a wearer who works a switch from one who has dozed off.

Both close their eyes for seconds at a time, and as often. But the robot answers each closure with
a tone, and only a wearer who is driving opens their eyes when they hear it.
"""

from brainrover.core.messages import Decision

_GRACE_S = 2.0  # from the tone: to react, and for the level to fall
_TOO_LONG_S = 1.5  # beyond the grace, in one closure or in several
_FORGIVEN_S = 0.5  # by each closure that ends in time
_RELEASED_S = 0.75  # a shorter dip in the level does not end a closure
_MIDWAY = 0.5
_LONGEST_HOP_S = 0.5


class Dozing:
    """It reads `Decision.level`, so it serves any switch that reports one."""

    def __init__(self) -> None:
        self._reported_t: float | None = None  # of the closure under way
        self._last_t = self._held_t = self._overrun_s = 0.0
        self._overran = False

    def hear(self, decision: Decision) -> bool:
        """True if the wearer seems to be dozing."""
        if decision.level is None:
            return False
        t, hop_s = decision.t, min(decision.t - self._last_t, _LONGEST_HOP_S)
        self._last_t = t
        if decision.command and self._reported_t is None:
            self._reported_t, self._held_t, self._overran = t, t, False
        if self._reported_t is None:
            return False
        if t - self._held_t > _RELEASED_S:
            self._reported_t = None
            self._overrun_s = max(0.0, self._overrun_s - _FORGIVEN_S * (not self._overran))
        elif decision.level > _MIDWAY:
            self._held_t = t
            if t - self._reported_t > _GRACE_S:
                self._overrun_s, self._overran = self._overrun_s + hop_s, True
        return self._overrun_s >= _TOO_LONG_S
