"""Where near echoes came from, remembered after they have left the beams.

Three narrow beams leave the robot's shoulders blind: a door jamb slips out of the front beam about
0.35 m before the body would clip it. An echo gives a range and no bearing, so its whole arc is
taken to be solid, until a beam has looked through it several times.

Points are complex numbers on the floor, placed by odometry.
"""

from cmath import rect
from collections.abc import Mapping
from math import inf, pi, radians, sqrt, tan

from brainrover.control.ranging import ECHOES_KEPT, MISSES_KEPT, Clearance
from brainrover.messages import SIDES, Odometry, Side

_FACING_RAD = {"front": 0.0, "left": pi / 2, "right": -pi / 2}
_KEEP_WITHIN_M = {"front": 0.8, "left": 0.3, "right": 0.3}
_ARC = [rect(1, radians(degrees)) for degrees in (-15, -10, -5, 0, 5, 10, 15)]
_SURE_SPREAD = tan(radians(13))  # the part of a beam that is trusted to show a place empty
_BEYOND_M = 0.04  # an echo must come from this much farther to have passed through a point
_CELL_M = 0.02
_FORGET_M = 1.0  # odometry is not good enough to come back to a point from farther off
_FORGET_S = 120.0  # things move, and the robot may have been carried

_Cell = tuple[int, int]


class Surroundings:
    def __init__(self, body_radius_m: float) -> None:
        self._radius_m = body_radius_m
        self._at, self._odometry = 0j, Odometry()
        self._heard_s = dict.fromkeys(SIDES, -inf)
        self._points: dict[_Cell, tuple[complex, float]] = {}  # and when each was last heard
        self._doubt: dict[_Cell, float] = {}  # a point is dropped when this reaches 1

    def update(self, now_s: float, clear: Mapping[Side, Clearance], odometry: Odometry) -> None:
        was, self._odometry = self._odometry, odometry
        middle_rad = (was.heading_rad + odometry.heading_rad) / 2
        self._at += rect(odometry.distance_m - was.distance_m, middle_rad)
        for side, clearance in clear.items():
            if clearance.time_s > self._heard_s[side]:
                self._heard_s[side] = clearance.time_s
                self._take(side, clearance.echo_m, now_s, now_s - clearance.time_s)

    def free_m(self, berth_m: float) -> float:
        """How far the body can go straight on before it comes within `berth_m` of a point."""
        reach_m, free_m = self._radius_m + berth_m, inf
        to_body = rect(1, -self._odometry.heading_rad)
        for point, _ in self._points.values():
            seen = (point - self._at) * to_body
            if abs(seen.imag) < reach_m and seen.real > self._radius_m / 3:  # not yet abreast
                free_m = min(free_m, seen.real - sqrt(reach_m**2 - seen.imag**2))
        return free_m

    def _take(self, side: Side, echo_m: float | None, now_s: float, age_s: float) -> None:
        near = echo_m is not None and echo_m < _KEEP_WITHIN_M[side]
        if not (near or self._points):
            return
        odometry = self._odometry
        heading_rad = odometry.heading_rad - odometry.turn_rad_s * age_s
        facing = rect(1, heading_rad + _FACING_RAD[side])
        sonar = self._at - rect(odometry.speed_m_s * age_s, heading_rad) + self._radius_m * facing
        self._look_through(sonar, facing, echo_m, now_s)
        if near and echo_m is not None:
            for ray in _ARC:
                point = sonar + echo_m * facing * ray
                cell = round(point.real / _CELL_M), round(point.imag / _CELL_M)
                self._points[cell], self._doubt[cell] = (point, now_s), 0.0

    def _look_through(
        self, sonar: complex, facing: complex, echo_m: float | None, now_s: float
    ) -> None:
        empty_m = inf if echo_m is None else echo_m - _BEYOND_M
        doubt = 1.001 / (MISSES_KEPT if echo_m is None else ECHOES_KEPT)
        gone = []
        for cell, (point, heard_s) in self._points.items():
            seen = (point - sonar) / facing
            if abs(seen) > _FORGET_M or now_s - heard_s > _FORGET_S:
                gone.append(cell)
            elif abs(seen.imag) < _SURE_SPREAD * seen.real and abs(seen) < empty_m:
                self._doubt[cell] += doubt
                if self._doubt[cell] >= 1:
                    gone.append(cell)
        for cell in gone:
            del self._points[cell], self._doubt[cell]
