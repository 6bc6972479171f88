"""Is the body going where the wheels say? The sonars and the camera are the witnesses.

Odometry counts on while the robot is lifted, tipped over or pushing at a cushion, and without
encoders while it is jammed too. There are three answers. It moves, if a range or the picture
changes. It is stuck, if one stays the same that travel must have changed. Or nothing tells, as
beside the wall of a long corridor with no echo ahead: such travel is only counted.
"""

from collections import deque
from collections.abc import Callable, Mapping
from itertools import groupby
from math import inf
from statistics import median
from typing import NamedTuple

from brainrover.core.messages import Frame, Motion, Odometry, Side
from brainrover.core.physics import LATE_TICK_S, SONAR_RANGE_M
from brainrover.gate.picture_change import PictureChange
from brainrover.gate.ranging import Clearance

_STUCK_S = 2.0  # of driving; with the time to see the last change, a fault comes within 3 s
_SAME_M, _SAME_SHARE = 0.02, 0.025  # two echoes this alike are one range: five times the noise
_RANGES_KNOWN = 12  # a standing sonar hears a few ranges by turns, as it loses the nearest echo
_PINGS_KEPT = 100
_FEWEST_ECHOES, _MOST_ECHOES = 4, 0.5  # at one range; and their share of all that were heard
_STEADY = 0.6  # of the pings. A wall that is only grazed returns far fewer.
_AHEAD_TIMES, _LEAST_AHEAD_M = 3.0, 0.15  # the travel, in tolerances, that must change a range
_TURN_RAD = 1.5  # a flat wall gives one range over 1.1 rad of turning
_STEERING_RAD_M = 1.5  # odometry turns by up to this much while unequal motors are held straight
_GRAZING_TIMES = 2.0  # the front beam meets a wall alongside at no less than twice its distance
_LOOKS_AFTER_S = 0.3  # pictures are not decoded while the sonars give the answer
_PICTURE_M, _PICTURE_RAD = 0.4, 0.3  # the travel that must change a picture
_TURN_M_RAD = 0.25  # what turning counts for, so that two circles are about 3 m
_RESTS_S = 2.0  # after standing this long, the next move is counted afresh


class _Ping(NamedTuple):
    echo_m: float | None
    driven_s: float
    odometry: Odometry


class _Sonar:
    def __init__(self) -> None:
        self.pings: deque[_Ping] = deque(maxlen=_PINGS_KEPT)  # since the robot was seen to move
        self.time_s = -inf
        self._known: deque[float] = deque(maxlen=_RANGES_KNOWN)
        self._last: tuple[float, float] = inf, 0.0  # an echo, and the travel by then

    def has_crept(self, echo_m: float | None, travel_m: float) -> bool:
        """To a new range, no faster than the robot goes. A jump may be a stray, or a passer-by."""
        if echo_m is None:
            return False
        (was_m, was_travel_m), self._last = self._last, (echo_m, travel_m)
        if any(_alike(echo_m, known_m) for known_m in self._known):
            return False
        self._known.append(echo_m)
        if len(heard := self._heard()) >= _FEWEST_ECHOES and _alike(echo_m, median(heard)):
            return False  # it stopped at the edge of a known range, and noise took it over
        return abs(echo_m - was_m) < _tolerance_m(echo_m) + 2 * (travel_m - was_travel_m)

    def unchanged(self) -> list[_Ping]:
        """The pings at the latest range, if it has been the usual one for long enough."""
        heard = [(ping, ping.echo_m) for ping in self.pings if ping.echo_m is not None]
        same = [ping for ping, echo_m in heard if _alike(echo_m, heard[-1][1])]
        usual = len(same) >= max(_FEWEST_ECHOES, _MOST_ECHOES * len(heard))
        return same if usual and same[-1].driven_s - same[0].driven_s >= _STUCK_S else []

    @property
    def varied(self) -> bool:
        """Three echoes in a row were unusual, as at a corner between two equally distant walls."""
        heard = self._heard()
        usual_m = median(heard) if heard else 0.0
        runs = groupby(not _alike(echo_m, usual_m) for echo_m in heard)
        return any(unusual and len(list(run)) >= 3 for unusual, run in runs)

    def nearest_m(self) -> float:
        """What it usually hears; nothing is no wall, and no ping at all may be any wall."""
        return median(ping.echo_m or inf for ping in self.pings) if self.pings else 0.0

    def _heard(self) -> list[float]:
        return [ping.echo_m for ping in self.pings if ping.echo_m is not None]


class Progress:
    def __init__(self, body_radius_m: float) -> None:
        self._radius_m = body_radius_m
        self._sonars: dict[Side, _Sonar] = {"front": _Sonar(), "left": _Sonar(), "right": _Sonar()}
        self._picture = PictureChange()
        self._time_s = self._stood_s = -inf
        self._travel_m = 0.0
        self.start_afresh()

    def start_afresh(self) -> None:
        """It has been seen to move, or armed anew."""
        self.stuck = ""  # what has stayed the same
        self.unconfirmed_m = 0.0  # travel that nothing has borne out
        self._driven_s = 0.0
        self._pictured: tuple[float, Odometry] | None = None
        self._picture.forget()
        for sonar in self._sonars.values():
            sonar.pings.clear()

    def update(
        self,
        now_s: float,
        clear: Mapping[Side, Clearance],
        odometry: Odometry,
        look: Callable[[], Frame | None] | None,
        ordered: Motion,
    ) -> None:
        """`ordered` is what the motors were told at the last call."""
        passed_s, driven = min(now_s - self._time_s, LATE_TICK_S), ordered.moving
        step_m = passed_s * max(abs(ordered.speed_m_s), abs(ordered.turn_rad_s) * _TURN_M_RAD)
        self._travel_m += step_m
        self.unconfirmed_m += step_m
        self._driven_s += passed_s if driven else 0.0
        self._time_s, self._stood_s = now_s, now_s if driven else self._stood_s
        if now_s - self._stood_s >= _RESTS_S:
            self.unconfirmed_m = 0.0
        for side, clearance in clear.items():
            if clearance.time_s > self._sonars[side].time_s:
                self._hear(side, clearance, odometry, driven)
        if look and driven and self._driven_s >= _LOOKS_AFTER_S:
            self._see(now_s, look, odometry)

    def _hear(self, side: Side, clearance: Clearance, odometry: Odometry, driven: bool) -> None:
        sonar, echo_m = self._sonars[side], clearance.echo_m
        echo_m = None if echo_m is None or echo_m >= SONAR_RANGE_M else echo_m
        sonar.time_s = clearance.time_s
        if sonar.has_crept(echo_m, self._travel_m):
            self.start_afresh()
        if not driven:
            return
        sonar.pings.append(_Ping(echo_m, self._driven_s, odometry))
        if echo_m is None or self._driven_s < _STUCK_S or not (same := sonar.unchanged()):
            return
        ahead_m, turned_rad = _between(same[0].odometry, odometry)
        steady = len(same) >= _STEADY * len(sonar.pings)
        far_enough = ahead_m >= max(_LEAST_AHEAD_M, _AHEAD_TIMES * _tolerance_m(echo_m))
        if side == "front" and far_enough and (steady or not self._may_graze(echo_m)):
            self.stuck = "the range ahead"
        elif steady and turned_rad >= _TURN_RAD:
            varied = any(other.varied for other in self._sonars.values())
            self.stuck = self.stuck or ("" if varied else "every range")

    def _may_graze(self, ahead_m: float) -> bool:
        """A wall alongside gives the edge of the front beam an echo that never comes nearer."""
        beside_m = min(self._sonars["left"].nearest_m(), self._sonars["right"].nearest_m())
        return ahead_m >= _GRAZING_TIMES * (beside_m + self._radius_m)

    def _see(self, now_s: float, look: Callable[[], Frame | None], odometry: Odometry) -> None:
        change = self._picture.judge(now_s, look)
        if change == "changed":  # no proof against a sonar: someone may be walking by
            self.unconfirmed_m = 0.0
        if change in ("new", "changed"):
            self._pictured = self._driven_s, odometry
        elif change == "same" and self._pictured:
            since_s, was = self._pictured
            ahead_m, turned_rad = _between(was, odometry)
            far_enough = ahead_m >= _PICTURE_M or turned_rad >= _PICTURE_RAD
            if far_enough and self._driven_s - since_s >= _STUCK_S - _LOOKS_AFTER_S:
                self.stuck = "the camera's picture"


def _between(first: Odometry, last: Odometry) -> tuple[float, float]:
    """How far it should have gone, and the least that it should have turned."""
    ahead_m = abs(last.distance_m - first.distance_m)
    return ahead_m, abs(last.heading_rad - first.heading_rad) - _STEERING_RAD_M * ahead_m


def _tolerance_m(range_m: float) -> float:
    return _SAME_M + _SAME_SHARE * range_m


def _alike(one_m: float, other_m: float) -> bool:
    return abs(one_m - other_m) < _tolerance_m(other_m)
