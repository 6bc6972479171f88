"""The straight wall beside the robot, from the echoes of its last metre.

An echo gives the nearest point within a 30° beam, and no bearing. But as the robot moves, only one
slant of wall explains them all. Points are complex numbers on the floor, placed by odometry.
"""

from cmath import rect
from collections import deque
from math import inf, pi
from typing import NamedTuple

import numpy as np

from brainrover.core.messages import SIDES, Odometry, Side
from brainrover.core.physics import FACING_RAD, HALF_BEAM_RAD
from brainrover.plugins.controller import Senses

FLANKS: dict[int, Side] = {1: "left", -1: "right"}

_SLANTS_RAD = np.radians(np.arange(-30, 91, 1.5))
_NEAR_M = 1.3
_KEPT, _KEPT_M, _APART_M = 8, 0.9, 0.04
_LEAST_ECHOES, _LEAST_SPAN_M = 3, 0.14  # a door jamb leaves the beam sooner
_ROUGH_M = 0.025  # an echo that misses a wall by more comes from something else
_SAME_M, _DOUBT_M_PER_RAD2 = 0.12, 0.15  # a few echoes close together say little of the slant


class Wall(NamedTuple):
    flank: int  # 1 on the robot's left, -1 on its right
    along_rad: float  # the heading that runs beside it
    point: complex
    heard_m: float  # the odometer, at its last echo

    def slant_rad(self, heading_rad: float) -> float:
        """Positive when that heading closes with the wall."""
        return self.flank * (heading_rad - self.along_rad)

    def distance_m(self, at: complex) -> float:
        return self.flank * ((self.point - at) / rect(1, self.along_rad)).imag


class _Echo(NamedTuple):
    sonar: complex
    facing_rad: float
    range_m: float
    heard_m: float


class Walls:
    def __init__(self, body_radius_m: float) -> None:
        self.at = 0j
        self._radius_m = body_radius_m
        self._odometry = Odometry()
        self._pinged_s = dict.fromkeys(SIDES, -inf)
        self._echoes = {side: deque[_Echo](maxlen=_KEPT) for side in SIDES}

    def forget(self) -> None:
        for echoes in self._echoes.values():
            echoes.clear()

    def hear(self, senses: Senses) -> list[int]:
        """Call it every tick. Gives the flanks that have a new echo."""
        was, now = self._odometry, senses.odometry
        self.at += rect(now.distance_m - was.distance_m, (was.heading_rad + now.heading_rad) / 2)
        self._odometry, fresh = now, []
        for side, ping in senses.pings.items():
            echoes = self._echoes[side]
            while echoes and abs(now.distance_m - echoes[0].heard_m) > _KEPT_M:
                echoes.popleft()
            if ping.time_s > self._pinged_s[side] and ping.range_m and ping.range_m < _NEAR_M:
                age_s = senses.time_s - ping.time_s
                facing_rad = now.heading_rad - now.turn_rad_s * age_s + FACING_RAD[side]
                middle = self.at - rect(now.speed_m_s * age_s, now.heading_rad)
                if len(echoes) > 1 and abs(now.distance_m - echoes[-2].heard_m) < _APART_M:
                    echoes.pop()  # or standing still would crowd out the rest
                sonar = middle + rect(self._radius_m, facing_rad)
                echoes.append(_Echo(sonar, facing_rad, ping.range_m, now.distance_m))
                fresh.append(side)
            self._pinged_s[side] = ping.time_s
        return [flank for flank, side in FLANKS.items() if side in fresh]

    def beside(self, flank: int) -> Wall | None:
        """From this flank's echoes alone."""
        return self._fit(flank, list(self._echoes[FLANKS[flank]]), _LEAST_SPAN_M)

    def ahead(self, flank: int) -> Wall | None:
        """From the last echoes ahead and on this flank, which need no travel between them."""
        front, side = self._echoes["front"], self._echoes[FLANKS[flank]]
        return self._fit(flank, [*list(front)[-3:], side[-1]]) if front and side else None

    def refine(self, known: Wall) -> Wall:
        """After a new echo on its flank. A jamb shows that the wall goes on, but cannot move it."""
        echoes = list(self._echoes[FLANKS[known.flank]])
        wall, distance_m = self._fit(known.flank, echoes, known=known), known.distance_m(self.at)
        if wall and abs(wall.distance_m(self.at) - distance_m) < _SAME_M:
            return wall
        last = echoes[-1]
        behind_m = -known.distance_m(last.sonar + rect(last.range_m, last.facing_rad))
        return known._replace(heard_m=last.heard_m) if behind_m < 2 * _SAME_M else known

    def _fit(
        self, flank: int, echoes: list[_Echo], span_m: float = 0.0, known: Wall | None = None
    ) -> Wall | None:
        """The wall that explains most of the echoes, the last among them."""
        if len(echoes) < _LEAST_ECHOES:
            return None
        sonar, facing_rad, range_m, heard_m = map(np.array, zip(*echoes, strict=True))
        along_rad = self._odometry.heading_rad - flank * _SLANTS_RAD
        normal_rad = along_rad[:, None] + flank * pi / 2
        off_beam_rad = np.maximum(0, np.abs(facing_rad - normal_rad) - HALF_BEAM_RAD)
        offsets_m = (sonar * np.exp(-1j * normal_rad)).real + range_m * np.cos(off_beam_rad)
        # When the nearest echo is lost a farther one is heard, so the nearer ones are trusted.
        errors_m = np.abs(offsets_m - np.sort(offsets_m)[:, len(echoes) // 4, None])
        costs_m = np.minimum(errors_m, _ROUGH_M).mean(axis=1)
        if known:
            costs_m += _DOUBT_M_PER_RAD2 * (along_rad - known.along_rad) ** 2
        best = int(costs_m.argmin())
        own = errors_m[best] < _ROUGH_M
        if not own[-1] or own.sum() < max(_LEAST_ECHOES, len(echoes) / 2):
            return None
        if np.ptp(heard_m[own]) < span_m:
            return None
        point = rect(offsets_m[best, own].mean(), normal_rad[best, 0])
        return Wall(flank, float(along_rad[best]), point, float(heard_m.max()))
