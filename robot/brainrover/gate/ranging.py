"""A cautious view of one sonar: it believes "nearer" at once, and "farther" only slowly."""

from collections import deque
from math import inf
from typing import NamedTuple

from brainrover.core.messages import Echo, Odometry, Ping, Side
from brainrover.core.physics import SONAR_RANGE_M

ECHOES_KEPT = 3  # so two false "far" readings in a row change nothing
MISSES_KEPT = 10  # a slanted or soft surface can lose a second's echoes
_NEW_VIEW_RAD = 0.35  # after this much turning, an old echo is out of the beam
_STUCK_M = 0.12  # real echo times jitter, so the very same one over this distance is a fault
_SLOPE_OVER_M = 0.005
_STEEPEST = -1.0  # a wall met more squarely is the front sonar's; here it is a passing edge


class Clearance(NamedTuple):
    range_m: float
    time_s: float  # when the sonar last gave a believable answer
    slope: float = 0.0  # change in range for each metre driven; negative when closing
    echo_m: float | None = None  # that answer itself; None if it heard nothing


class _Echo(NamedTuple):
    range_m: float
    distance_m: float
    heading_rad: float


class RangeTracker:
    def __init__(self, side: Side) -> None:
        self._ahead = side == "front"
        self._echoes: deque[_Echo] = deque(maxlen=ECHOES_KEPT)
        self._misses = 0
        self._ping_s = self._answered_s = -inf
        self._changed: _Echo | None = None
        self._slope = 0.0

    def update(self, ping: Ping, odometry: Odometry) -> Clearance:
        distance_m, heading_rad = odometry.distance_m, odometry.heading_rad
        if ping.time_s != self._ping_s:
            self._ping_s = ping.time_s
            self._take(ping, distance_m, heading_rad)
        nearest_m, slope, echoes = SONAR_RANGE_M, self._slope, self._echoes
        for echo in echoes:
            if abs(heading_rad - echo.heading_rad) >= _NEW_VIEW_RAD:
                slope = 0.0
                if echo is not echoes[-1]:
                    continue
            range_m, driven_m = echo.range_m, distance_m - echo.distance_m
            if driven_m > 0:  # carried forward over lost echoes
                range_m += driven_m * (-1.0 if self._ahead else min(slope, 0.0))
            if range_m < nearest_m:
                nearest_m = max(range_m, 0.0)
        echo_m = echoes[-1].range_m if echoes and not self._misses else None
        return Clearance(nearest_m, self._answered_s, slope, echo_m)

    def _take(self, ping: Ping, distance_m: float, heading_rad: float) -> None:
        echoes = self._echoes
        if ping.echo is Echo.DEAD:
            return
        if ping.echo is Echo.NONE:
            self._misses += 1
            if echoes and (
                self._misses > MISSES_KEPT
                or abs(heading_rad - echoes[-1].heading_rad) >= _NEW_VIEW_RAD
            ):
                echoes.clear()
                self._slope = 0.0
        else:
            echo = _Echo(
                SONAR_RANGE_M if ping.range_m is None else ping.range_m, distance_m, heading_rad
            )
            if self._ahead and ping.echo is Echo.HEARD and self._is_stuck(echo):
                self._answered_s = -inf  # its last few answers were no better
                return
            self._misses = 0
            echoes.append(echo)
            self._slope = _gentler_slope(*echoes) if len(echoes) == ECHOES_KEPT else 0.0
        self._answered_s = ping.time_s

    def _is_stuck(self, echo: _Echo) -> bool:
        if self._changed is None or echo.range_m != self._changed.range_m:
            self._changed = echo
        return abs(echo.distance_m - self._changed.distance_m) > _STUCK_M


def _gentler_slope(first: _Echo, second: _Echo, third: _Echo) -> float:
    """Of the last two, so that the step at a door frame does not count."""
    early_m, late_m = second.distance_m - first.distance_m, third.distance_m - second.distance_m
    if early_m <= _SLOPE_OVER_M or late_m <= _SLOPE_OVER_M:
        return 0.0
    early, late = second.range_m - first.range_m, third.range_m - second.range_m
    slope = max(early / early_m, late / late_m)
    return slope if slope > _STEEPEST else 0.0
