"""Where the robot is in its corridor: odometry, corrected by the walls with a Kalman filter.

A sonar's wide beam gives a wall's distance and nothing of its angle. The heading shows only in how
that distance changes under way, and the motors' faults in how the heading does.
"""

from cmath import rect
from math import cos, pi, radians, sin

import numpy as np

from brainrover.config import Config
from brainrover.core.messages import Odometry, Side
from brainrover.core.physics import MOTOR_LAG_S

_OFFSET, _HEADING, _VEER, _TURN_GAIN, _HALF_WIDTH = range(5)
# Variance gained for each metre driven, by slip and by walls that are not quite straight.
_DRIFT = np.diag(np.square([0.01, 0.04, 0.04, 0.0, 0.01]))
_TURN_SLIP_RAD = 0.03  # over a radian of turning
_RANGE_ERROR_M = 0.007
_STEP_SIGMAS = 3.5  # a bigger surprise is a step in the wall, and says nothing of the heading
_PLACING_M, _PLACING_RAD = 0.04, radians(7)
_WIDTH_ERROR = 0.06


class Position:
    """Along and across the present corridor, from the last stopping place. Left is positive."""

    def __init__(self, config: Config) -> None:
        self._half_width_m = config.shared.corridor_width_m / 2
        self._radius_m = config.safety.body_radius_m
        self._encoders = bool(config.motors.encoder_ticks_per_m)
        veer_rad_m, turn_error = (0.05, 0.05) if self._encoders else (0.25, 0.08)
        self._state = np.array([0.0, 0.0, 0.0, 1.0, self._half_width_m])
        errors = [_PLACING_M, _PLACING_RAD, veer_rad_m, turn_error, _WIDTH_ERROR / 2]
        self._doubt = np.diag(np.square(errors))
        self._last: tuple[float, float, float] | None = None
        self.along_m = 0.0

    @property
    def offset_m(self) -> float:
        return float(self._state[_OFFSET])

    @property
    def heading_rad(self) -> float:
        return float(self._state[_HEADING])

    @property
    def veer_rad_m(self) -> float:
        """How much it turns for each metre, unknown to the odometry."""
        return float(self._state[_VEER])

    @property
    def at(self) -> complex:
        return complex(self.along_m, self.offset_m)

    def seen_at(self, ahead_m: float, left_m: float) -> complex:
        """The place of something that the camera sees."""
        return self.at + complex(self._radius_m + ahead_m, left_m) * rect(1, self.heading_rad)

    def move(self, odometry: Odometry, now_s: float) -> None:
        was_s, was_m, was_rad = self._last or (now_s, odometry.distance_m, odometry.heading_rad)
        # Without encoders the odometry is reckoned from the duty, which the wheels trail.
        share = 1.0 if self._encoders else (now_s - was_s) / (now_s - was_s + MOTOR_LAG_S)
        driven_m = share * (odometry.distance_m - was_m)
        turned_rad = share * (odometry.heading_rad - was_rad)
        self._last = now_s, was_m + driven_m, was_rad + turned_rad
        if abs(driven_m) + abs(turned_rad) > 1e-5:
            self._predict(driven_m, turned_rad)

    def hear_wall(self, side: Side, range_m: float, since_m: float) -> None:
        """Take in a side wall's echo, from `since_m` back along the way."""
        sign, state = 1 if side == "left" else -1, self._state
        offset_m = state[_OFFSET] - since_m * state[_HEADING]
        surprise_m = range_m + self._radius_m - (state[_HALF_WIDTH] - sign * offset_m)
        row = np.array([-sign, sign * since_m, 0.0, 0.0, 1.0])
        if surprise_m**2 > _STEP_SIGMAS**2 * (row @ self._doubt @ row + _RANGE_ERROR_M**2):
            step = np.array([-sign, 0, 0, 0, 1]) * surprise_m / 2
            self._doubt += np.outer(step, step)
            self._doubt[_HEADING, _HEADING] += radians(2) ** 2  # unless the heading is what is off
        spread = self._doubt @ row
        gain = spread / (row @ spread + _RANGE_ERROR_M**2)
        self._state += gain * surprise_m
        self._doubt -= np.outer(gain, spread)

    def arrive(self) -> float:
        """Count from here on. Gives the distance from the last such place."""
        length_m, self.along_m = self.along_m, 0.0
        self._doubt[_HALF_WIDTH, _HALF_WIDTH] += 0.01**2  # other walls begin here
        self._doubt[_OFFSET, _OFFSET] += 0.01**2
        return length_m

    def enter(self, quarters: int) -> None:
        """Take up the corridor that lies this many quarter turns to the left."""
        at, state = self.at * (-1j) ** quarters, self._state
        self.along_m, state[_OFFSET] = at.real, at.imag
        state[_HEADING] -= quarters * pi / 2
        state[_HEADING] = (state[_HEADING] + pi) % (2 * pi) - pi
        if quarters % 2:
            state[_HALF_WIDTH] = self._half_width_m
            self._forget(_HALF_WIDTH, _WIDTH_ERROR * self._half_width_m)
        if quarters:
            self._forget(_OFFSET, _PLACING_M)

    def recentre(self) -> None:
        """It had to move aside, so the middle is not where it was thought to be."""
        self._state[_OFFSET] = 0.0
        self._forget(_OFFSET, _PLACING_M)

    def _forget(self, index: int, error: float) -> None:
        self._doubt[index, :] = self._doubt[:, index] = 0
        self._doubt[index, index] = error**2

    def _predict(self, driven_m: float, turned_rad: float) -> None:
        state = self._state
        turn_rad = state[_TURN_GAIN] * turned_rad + state[_VEER] * driven_m
        middle_rad = state[_HEADING] + turn_rad / 2
        self.along_m += driven_m * cos(middle_rad)
        state[_OFFSET] += driven_m * sin(middle_rad)
        state[_HEADING] += turn_rad
        change = np.eye(len(state))
        change[_OFFSET, _HEADING] = driven_m * cos(middle_rad)
        change[_HEADING, _VEER], change[_HEADING, _TURN_GAIN] = driven_m, turned_rad
        self._doubt = change @ self._doubt @ change.T + _DRIFT * abs(driven_m)
        self._doubt[_HEADING, _HEADING] += _TURN_SLIP_RAD**2 * abs(turned_rad)
