"""Whether one sonar's range has changed.

A sonar that stands still hears a few ranges by turns, since a lost echo lets a farther one through.
"""

from collections import deque
from collections.abc import Sequence
from itertools import groupby
from math import inf
from statistics import median
from typing import NamedTuple

from brainrover.core.messages import Odometry

_SAME_M, _SAME_SHARE = 0.02, 0.025  # two echoes this alike are one range: five times the noise
_KNOWN_FOR = 20  # echoes; a range that is not heard again is then forgotten
_PINGS_KEPT = 100
FEWEST_ECHOES = 4


class Heard(NamedTuple):
    echo_m: float | None
    driven_s: float
    odometry: Odometry


class RangeChange:
    def __init__(self) -> None:
        self.pings: deque[Heard] = deque(maxlen=_PINGS_KEPT)  # since the robot was seen to move
        self.time_s = -inf
        self._count = 0
        self._known: dict[float, int] = {}  # each range, with the count when it was last heard
        self._last: tuple[float, float] = inf, 0.0  # an echo, and the travel by then
        self._crept_to_m: float | None = None

    def has_crept(self, echo_m: float, travel_m: float) -> bool:
        """To a new range, no faster than the robot goes, and stayed there for a second echo."""
        (was_m, was_travel_m), self._last = self._last, (echo_m, travel_m)
        follows = abs(echo_m - was_m) < tolerance_m(echo_m) + 2 * (travel_m - was_travel_m)
        self._count += 1
        known = {m: count for m, count in self._known.items() if self._count - count < _KNOWN_FOR}
        nearest_m = min(known, key=lambda known_m: abs(known_m - echo_m), default=inf)
        is_new = not alike(nearest_m, echo_m)
        crept = follows and self._crept_to_m is not None
        crept = crept and (is_new or nearest_m == self._crept_to_m)
        self._known = known | {echo_m if is_new else nearest_m: self._count}
        self._crept_to_m = echo_m if is_new and follows else None
        if crept and len(heard := echoes(self.pings)) >= FEWEST_ECHOES:
            return not alike(median(heard), echo_m)  # or it stands at the edge of a known range
        return crept


def echoes(pings: Sequence[Heard]) -> list[float]:
    return [ping.echo_m for ping in pings if ping.echo_m is not None]


def has_drifted(pings: Sequence[Heard]) -> bool:
    """The first third of the echoes differs from the last, by less than one echo could show."""
    heard = echoes(pings)
    if (third := len(heard) // 3) < FEWEST_ECHOES:
        return False
    first_m, last_m = median(heard[:third]), median(heard[-third:])
    return tolerance_m(last_m) / 2 < abs(last_m - first_m) < 3 * tolerance_m(last_m)


def has_varied(pings: Sequence[Heard]) -> bool:
    """Three echoes in a row were unusual, as at a corner between two equally distant walls."""
    heard = echoes(pings)
    usual_m = median(heard) if heard else 0.0
    runs = groupby(not alike(echo_m, usual_m) for echo_m in heard)
    return any(unusual and len(list(run)) >= 3 for unusual, run in runs)


def tolerance_m(range_m: float) -> float:
    return _SAME_M + _SAME_SHARE * range_m


def alike(one_m: float, other_m: float) -> bool:
    return abs(one_m - other_m) < tolerance_m(other_m)
