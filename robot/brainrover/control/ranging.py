"""A cautious view of one sonar: it believes "nearer" at once, and "farther" only slowly."""

from collections import deque
from dataclasses import dataclass
from math import inf

from brainrover.messages import Echo, Odometry, Ping, Side

OPEN_M = 4.0  # what an HC-SR04 can vouch for when it hears nothing
_ECHOES_KEPT = 3  # so two false "far" readings in a row change nothing
_MISSES_KEPT = 10  # a slanted or soft surface can lose a second's echoes
_NEW_VIEW_RAD = 0.35  # after this much turning, an old echo is out of the beam
_STUCK_M = 0.12  # real echo times jitter, so the very same one over this distance is a fault


@dataclass(frozen=True, slots=True)
class Clearance:
    range_m: float
    time_s: float  # when the sonar last gave a believable answer
    slope: float = 0.0  # change in range for each metre driven; negative when closing


@dataclass(frozen=True, slots=True)
class _Echo:
    range_m: float
    distance_m: float
    heading_rad: float


class RangeTracker:
    def __init__(self, side: Side) -> None:
        self._ahead = side == "front"
        self._echoes: deque[_Echo] = deque(maxlen=_ECHOES_KEPT)
        self._misses = 0
        self._ping_s = -inf
        self._answered_s = -inf
        self._changed: _Echo | None = None

    def update(self, ping: Ping, odometry: Odometry) -> Clearance:
        if ping.time_s != self._ping_s:
            self._ping_s = ping.time_s
            self._take(ping, odometry)
        nearest_m = OPEN_M
        for echo in self._echoes:
            if echo is self._echoes[-1] or _same_view(echo, odometry):
                driven_m = odometry.distance_m - echo.distance_m if self._ahead else 0.0
                nearest_m = min(nearest_m, echo.range_m - max(driven_m, 0.0))
        return Clearance(max(nearest_m, 0.0), self._answered_s, self._slope(odometry))

    def _take(self, ping: Ping, odometry: Odometry) -> None:
        if ping.echo is Echo.DEAD:
            return
        if ping.echo is Echo.NONE:
            self._misses += 1
            if self._echoes and (
                self._misses > _MISSES_KEPT or not _same_view(self._echoes[-1], odometry)
            ):
                self._echoes.clear()
        else:
            range_m = OPEN_M if ping.range_m is None else ping.range_m
            echo = _Echo(range_m, odometry.distance_m, odometry.heading_rad)
            if ping.echo is Echo.HEARD and self._is_stuck(echo):
                return
            self._misses = 0
            self._echoes.append(echo)
        self._answered_s = ping.time_s

    def _is_stuck(self, echo: _Echo) -> bool:
        if self._changed is None or echo.range_m != self._changed.range_m:
            self._changed = echo
        return self._ahead and abs(echo.distance_m - self._changed.distance_m) > _STUCK_M

    def _slope(self, odometry: Odometry) -> float:
        """The gentler of the last two slopes, so that the step at a door frame does not count."""
        if len(self._echoes) < _ECHOES_KEPT or not _same_view(self._echoes[0], odometry):
            return 0.0
        first, second, third = self._echoes
        slopes = [
            (b.range_m - a.range_m) / (b.distance_m - a.distance_m)
            for a, b in ((first, second), (second, third))
            if b.distance_m - a.distance_m > 0.005
        ]
        return max(slopes) if len(slopes) == 2 else 0.0


def _same_view(echo: _Echo, odometry: Odometry) -> bool:
    return abs(odometry.heading_rad - echo.heading_rad) < _NEW_VIEW_RAD
