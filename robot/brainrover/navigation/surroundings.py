"""What stands near the robot, as points on the floor: seen, heard, or met at the gate."""

from cmath import rect
from math import inf

import numpy as np

from brainrover.core.messages import SIDES, Floats
from brainrover.core.physics import FACING_RAD, HALF_BEAM_RAD
from brainrover.navigation.planning import Points
from brainrover.plugins.controller import Senses
from brainrover.vision.floor import Scan

_SEEN_M, _BLIND_M = 2.0, 0.28  # the camera places things between these, from the lens
_HEARD_M = {"front": 1.0, "left": 0.5, "right": 0.5}
_AGREE_M, _SAME_M, _CELL_M = 0.1, 0.15, 0.04
_DEPTHS = np.array([[-0.7], [0.4], [1.5]])  # in pixels: a far thing may be anywhere among these
_KEPT_M, _REFUSAL_KEPT_M = 4.0, 1.0  # of travel, which blurs the robot's own place
_REFUSED_AHEAD_M = 0.15


class _Layer:
    def __init__(self) -> None:
        self.points: Points = np.empty(0, complex)
        self._until_m = np.empty(0)

    def add(self, points: Points, until_m: float) -> None:
        self.points = np.concatenate([points, self.points])
        self._until_m = np.concatenate([np.full(len(points), until_m), self._until_m])
        self.keep(np.unique(np.round(self.points / _CELL_M), return_index=True)[1])

    def keep(self, chosen: np.ndarray) -> None:
        self.points, self._until_m = self.points[chosen], self._until_m[chosen]

    def forget(self, travelled_m: float) -> None:
        self.keep(self._until_m > travelled_m)


class Surroundings:
    def __init__(self, body_radius_m: float) -> None:
        self._radius_m = body_radius_m
        self._seen, self._heard, self._refused = self._layers = _Layer(), _Layer(), _Layer()
        self._pings: dict[str, tuple[float, float]] = dict.fromkeys(SIDES, (-inf, inf))
        self._at, self._facing, self._travelled_m = 0j, 1 + 0j, 0.0

    @property
    def points(self) -> Points:
        return np.concatenate([layer.points for layer in self._layers])

    def see(self, scan: Scan, lens: complex, facing: complex) -> None:
        """What the picture shows replaces what was remembered in front of it."""
        for layer in self._layers:
            layer.forget(self._travelled_m)
        old = (self._seen.points - lens) / facing
        ranges_m = np.interp(-np.angle(old), -scan.bearings_rad, scan.ranges_m, np.nan, np.nan)
        self._seen.keep(~((abs(old) > _BLIND_M) & (abs(old) < 1.2 * ranges_m + _SAME_M)))
        near = scan.ranges_m < _SEEN_M
        depths_m = scan.ranges_m[near] + _DEPTHS * scan.errors_m[near]
        new = lens + facing * depths_m * np.exp(1j * scan.bearings_rad[near])
        self._seen.add(new.ravel(), self._travelled_m + _KEPT_M)

    def hear(self, senses: Senses, at: complex) -> None:
        """Call it every tick. An echo has no bearing, so it counts only if nothing seen fits it."""
        self._travelled_m += abs(at - self._at)
        self._at, self._facing = at, rect(1, senses.odometry.heading_rad)
        for side, ping in senses.pings.items():
            (was_s, was_m), range_m = self._pings[side], ping.range_m
            if ping.time_s == was_s or range_m is None:
                continue
            self._pings[side] = ping.time_s, range_m
            if abs(range_m - was_m) > _AGREE_M:
                continue
            facing = self._facing * rect(1, FACING_RAD[side])
            sonar = at + self._radius_m * facing
            if len(self._heard.points):
                old = (self._heard.points - sonar) / facing
                passed = (abs(np.angle(old)) < HALF_BEAM_RAD / 2) & (abs(old) < range_m - _SAME_M)
                self._heard.keep(~passed)
            if range_m < _HEARD_M[side]:
                seen = (self._seen.points - sonar) / facing
                fits = abs(np.angle(seen)) < 2 * HALF_BEAM_RAD
                fits &= abs(abs(seen) - range_m) < _CELL_M + _SAME_M * range_m
                if not fits.any():
                    point = sonar + range_m * facing
                    self._heard.add(np.array([point]), self._travelled_m + _KEPT_M)

    def refuse(self) -> None:
        """The gate will not let the robot go on from here, whatever it knows."""
        point = self._at + (self._radius_m + _REFUSED_AHEAD_M) * self._facing
        self._refused.add(np.array([point]), self._travelled_m + _REFUSAL_KEPT_M)

    def forget_refusals(self) -> None:
        self._refused.forget(inf)

    def forget(self) -> None:
        for layer in self._layers:
            layer.forget(inf)

    def free_m(self, headings_rad: Floats, berth_m: float, most_m: float) -> Floats:
        """How far the body can go along each heading before it is within `berth_m` of a point."""
        points, reach_m = self.points - self._at, self._radius_m + berth_m
        seen = points[abs(points) < most_m + reach_m] * np.exp(-1j * headings_rad)[:, None]
        inside_m2 = reach_m**2 - seen.imag**2
        in_way = (inside_m2 > 0) & (seen.real > self._radius_m / 3)
        to_go_m = np.where(in_way, seen.real - np.sqrt(abs(inside_m2)), most_m)
        return to_go_m.min(axis=1, initial=most_m).clip(0)

    def gaps_m(self, headings_rad: Floats, ahead_m: float, most_m: float) -> Floats:
        """The room round the body, if it went this far along each heading."""
        points, reach_m = self.points - self._at, self._radius_m + most_m
        near = points[abs(points) < ahead_m + reach_m]
        apart_m = abs(near - ahead_m * np.exp(1j * headings_rad)[:, None])
        return apart_m.min(axis=1, initial=reach_m) - self._radius_m
