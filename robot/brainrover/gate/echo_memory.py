"""Where near echoes came from, remembered after they have left the beams.

Three narrow beams leave the robot's shoulders blind: a door jamb slips out of the front beam about
0.35 m before the body would clip it. An echo gives a range and no bearing, so its whole arc is
taken to be solid, until a beam has looked through it several times or the robot has left it behind.
Time alone clears nothing.

Points are complex numbers on the floor, placed by odometry.
"""

from cmath import rect
from collections import deque
from collections.abc import Mapping
from itertools import compress
from math import inf, radians, tan

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import SIDES, Odometry, Side
from brainrover.core.physics import FACING_RAD, HALF_BEAM_RAD, SONAR_RANGE_M
from brainrover.gate.ranging import ECHOES_KEPT, MISSES_KEPT, Clearance

_KEEP_WITHIN_M = {"front": 0.8, "left": 0.3, "right": 0.3}
_ARC = [rect(1, HALF_BEAM_RAD * step / 3) for step in range(-3, 4)]

_SURE_SPREAD = tan(radians(13))  # the part of a beam that is trusted to show a place empty
_BEYOND_M = 0.04  # an echo must come from this much farther to have passed through a point
_CELL_M = 0.02
_WATCHED, _STEADY_RAD = 4, 0.2  # so many pings, this alike in heading, have watched a place
_AGAIN_M = 0.05  # a second echo from this near the first confirms it
_FORGET_M = 1.0  # odometry is not good enough to come back to a point from farther off
_TIDY_EVERY_S = 0.5

_Cell = tuple[int, int]


class EchoMemory:
    def __init__(self, body_radius_m: float) -> None:
        self._radius_m = body_radius_m
        self._at, self._odometry = 0j, Odometry()
        self._heard_s = dict.fromkeys(SIDES, -inf)
        self._echo_m: dict[Side, float | None] = {}
        self._tidied_s = -inf
        self._lately = {s: deque[tuple[float, complex | None]](maxlen=MISSES_KEPT) for s in SIDES}
        self._points: dict[_Cell, complex] = {}
        self._doubt: dict[_Cell, float] = {}  # a point is dropped when this reaches 1
        self._packed: NDArray[np.complex128] | None = None  # the points, until they change

    def update(self, now_s: float, clear: Mapping[Side, Clearance], odometry: Odometry) -> None:
        was, self._odometry = self._odometry, odometry
        middle_rad = (was.heading_rad + odometry.heading_rad) / 2
        self._at += rect(odometry.distance_m - was.distance_m, middle_rad)
        if now_s - self._tidied_s >= _TIDY_EVERY_S:
            self._forget(now_s)
        for side, clearance in clear.items():
            if clearance.time_s > self._heard_s[side]:
                self._heard_s[side] = clearance.time_s
                self._take(side, clearance.echo_m, now_s - clearance.time_s)

    def free_m(self, berth_m: float) -> float:
        """How far the body can go straight on before it comes within `berth_m` of a point."""
        if not self._points:
            return inf
        reach_m, abreast_m = self._radius_m + berth_m, self._radius_m / 3
        seen = self._seen_from(self._at, rect(1, self._odometry.heading_rad))
        seen = seen[(abs(seen.imag) < reach_m) & (seen.real > abreast_m)]
        return float((seen.real - np.sqrt(reach_m**2 - seen.imag**2)).min()) if len(seen) else inf

    def _seen_from(self, place: complex, facing: complex) -> NDArray[np.complex128]:
        """Every point, in order: how far ahead it is, and how far to the left."""
        if self._packed is None:
            self._packed = np.fromiter(self._points.values(), complex, len(self._points))
        return (self._packed - place) * facing.conjugate()

    def _take(self, side: Side, echo_m: float | None, age_s: float) -> None:
        near = echo_m is not None and echo_m < _KEEP_WITHIN_M[side]
        # Real echo times jitter, so the very same one again may be from a sonar that has stuck.
        repeated = (
            echo_m is not None and echo_m < SONAR_RANGE_M and echo_m == self._echo_m.get(side)
        )
        self._echo_m[side] = echo_m
        odometry, lately = self._odometry, self._lately[side]
        if not (near or self._points):
            lately.append((odometry.heading_rad, None))
            return
        heading_rad = odometry.heading_rad - odometry.turn_rad_s * age_s
        facing = rect(1, heading_rad + FACING_RAD[side])
        sonar = self._at - rect(odometry.speed_m_s * age_s, heading_rad) + self._radius_m * facing
        if not repeated:
            self._look_through(sonar, facing, echo_m)
        arc = [sonar + echo_m * facing * ray for ray in _ARC] if near and echo_m is not None else []
        # A first echo from where the beam has been looking is a stray, unless a second follows.
        before = [was for was_rad, was in lately if abs(was_rad - heading_rad) < _STEADY_RAD]
        lately.append((heading_rad, arc[len(arc) // 2] if arc else None))
        heard = (abs(point - was) < _AGAIN_M for was in before if was is not None for point in arc)
        if len(before) < _WATCHED or any(heard):
            for point in arc:
                cell = round(point.real / _CELL_M), round(point.imag / _CELL_M)
                self._points[cell], self._doubt[cell] = point, 0.0
                self._packed = None

    def _look_through(self, sonar: complex, facing: complex, echo_m: float | None) -> None:
        empty_m = inf if echo_m is None else echo_m - _BEYOND_M
        doubt = 1.001 / (MISSES_KEPT if echo_m is None else ECHOES_KEPT)
        seen = self._seen_from(sonar, facing)
        passed = (abs(seen) < empty_m) & (abs(seen.imag) < _SURE_SPREAD * seen.real)
        for cell in self._cells(passed):
            self._doubt[cell] += doubt
            if self._doubt[cell] >= 1:
                self._drop(cell)

    def _forget(self, now_s: float) -> None:
        self._tidied_s = now_s
        for cell, point in list(self._points.items()):
            if abs(point - self._at) > _FORGET_M:
                self._drop(cell)

    def _cells(self, chosen: NDArray[np.bool_]) -> list[_Cell]:
        return list(compress(self._points, chosen.tolist())) if np.count_nonzero(chosen) else []

    def _drop(self, cell: _Cell) -> None:
        del self._points[cell], self._doubt[cell]
        self._packed = None
