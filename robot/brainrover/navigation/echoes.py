"""The last few answers of each sonar. One echo proves nothing: it takes two that agree."""

from collections import deque
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import inf
from statistics import median

from brainrover.core.messages import SIDES, Echo, Ping, Side

AGREE_M = 0.025

_KEPT = 7
_FARTHEST_M = 3.0


def nearest_agreed(ranges_m: Iterable[float]) -> float:
    """The least range that another confirms; infinite if there is none."""
    return next((a for a, b in pairwise(sorted(ranges_m)) if b - a <= AGREE_M), inf)


class Echoes:
    def __init__(self) -> None:
        self.ranges_m = {side: deque[float](maxlen=_KEPT) for side in SIDES}  # inf for no echo
        self.fresh: dict[Side, Ping] = {}  # those that came in this tick
        self._times_s = dict.fromkeys(SIDES, -inf)

    def update(self, pings: Mapping[Side, Ping]) -> None:
        self.fresh = {}
        for side, ping in pings.items():
            if ping.time_s != self._times_s[side] and ping.echo is not Echo.DEAD:
                self._times_s[side], self.fresh[side] = ping.time_s, ping
                self.ranges_m[side].append(inf if ping.range_m is None else ping.range_m)

    @property
    def full(self) -> bool:
        return all(len(ranges_m) == _KEPT for ranges_m in self.ranges_m.values())

    def take(self) -> dict[Side, tuple[float, ...]]:
        """Hand over what has been heard, and start afresh."""
        heard = {side: tuple(ranges_m) for side, ranges_m in self.ranges_m.items()}
        for ranges_m in self.ranges_m.values():
            ranges_m.clear()
        return heard

    def like(self, earlier: Mapping[Side, tuple[float, ...]]) -> bool:
        """Whether this could be the same place, give or take the robot's coasting."""
        for side, ranges_m in earlier.items():
            now_m = min(median(self.ranges_m[side]), _FARTHEST_M)
            slack_m = 0.1 + 0.05 * now_m
            if ranges_m and all(abs(min(r, _FARTHEST_M) - now_m) > slack_m for r in ranges_m):
                return False
        return True
