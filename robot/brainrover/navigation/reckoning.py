"""Where the robot is, on motors that were never measured: odometry, corrected by the camera.

Two errors matter. Turns are too large or too small, and the robot veers as it drives. A Kalman
filter learns both from how the picture shifts. An error of distance is the same both ways, and so
does no harm in coming back. Points are complex numbers on the floor.
"""

from cmath import rect
from collections import deque

import numpy as np

from brainrover.config import Config
from brainrover.core.messages import STILL, Frame, Motion, Odometry
from brainrover.core.physics import MOTOR_LAG_S
from brainrover.vision.floor import Scan
from brainrover.vision.turning import Turn, View, turn_on_the_spot, turn_under_way

_APART_M, _APART_RAD = 0.15, 0.2  # between two pictures that are compared
_MOST_M, _MOST_RAD, _SPOT_M = 0.4, 0.5, 0.02
_ROLLING_M_S = 0.025
_SLIP_RAD = 0.012  # between them
_DRIFT = np.diag(np.square([0.001, 0.002]))
_OUTLIER_SIGMAS, _SURE_RAD = 2.0, 0.008
_TURN_GAINS, _MOST_VEER_RAD_M = (0.6, 1.5), 1.0


class Reckoning:
    veer_rad_m = 0.0  # that is left for a controller to correct, after `steer`

    def __init__(self, config: Config) -> None:
        self._config, self._radius_m = config.shared, config.safety.body_radius_m
        self._encoders = bool(config.motors.encoder_ticks_per_m)
        self._half_base_m = config.motors.wheel_base_m * config.motors.turn_scale / 2
        self._odometry = Odometry()
        self._errors = np.array([1.0, 0.0])  # true turning for a radian, and for a metre, counted
        self._doubt = np.diag(np.square([0.05, 0.02] if self._encoders else [0.12, 0.35]))
        self._counted: deque[tuple[float, float, float]] = deque(maxlen=50)  # s, m and rad
        self._view: tuple[View, float, float] | None = None
        self.at, self.heading_rad = 0j, 0.0

    def move(self, odometry: Odometry, now_s: float) -> Odometry:
        """Call it every tick. Gives the corrected odometry."""
        self._odometry = odometry
        first = now_s, odometry.distance_m, odometry.heading_rad
        was_s, was_m, was_rad = self._counted[-1] if self._counted else first
        # Without encoders the odometry is reckoned from the duty, which the wheels trail.
        share = 1.0 if self._encoders else (now_s - was_s) / (now_s - was_s + MOTOR_LAG_S)
        driven_m = share * (odometry.distance_m - was_m)
        counted_rad = share * (odometry.heading_rad - was_rad)
        self._counted.append((now_s, was_m + driven_m, was_rad + counted_rad))
        gain, veer_rad_m = self._errors.tolist()
        turned_rad = gain * counted_rad + veer_rad_m * driven_m
        self.at += rect(driven_m, self.heading_rad + turned_rad / 2)
        self.heading_rad += turned_rad
        turn_rad_s = gain * odometry.turn_rad_s + veer_rad_m * odometry.speed_m_s
        return Odometry(was_m + driven_m, self.heading_rad, odometry.speed_m_s, turn_rad_s)

    @property
    def advancing(self) -> bool:
        return self._odometry.speed_m_s > _ROLLING_M_S

    def steer(self, wanted: Motion) -> Motion:
        """What to ask of the motors, for the robot truly to move as wanted."""
        gain, veer_rad_m = self._errors.tolist()
        motion = Motion(
            wanted.speed_m_s, (wanted.turn_rad_s - veer_rad_m * wanted.speed_m_s) / gain
        )
        # An encoder cannot tell which way its wheel turns, so a wheel must stop before it reverses.
        for side_m in (self._half_base_m, -self._half_base_m) if self._encoders else ():
            now_m_s = self._odometry.speed_m_s + side_m * self._odometry.turn_rad_s
            reverses = now_m_s * (motion.speed_m_s + side_m * motion.turn_rad_s) < 0
            if reverses and abs(now_m_s) > _ROLLING_M_S:
                return STILL
        return motion

    def seen_at(self, ahead_m: float, left_m: float) -> complex:
        """The place of something that the camera sees."""
        return self.at + complex(self._radius_m + ahead_m, left_m) * rect(1, self.heading_rad)

    def lens_at(self, time_s: float) -> tuple[complex, complex]:
        """Where the lens was a moment ago, and which way it faced."""
        (then_m, then_rad), (_, now_m, now_rad) = self._counted_at(time_s), self._counted[-1]
        since_rad = float(self._errors @ (now_rad - then_rad, now_m - then_m))
        facing = rect(1, self.heading_rad - since_rad)
        return self.at + (self._radius_m - now_m + then_m) * facing, facing

    def see(self, frame: Frame, scan: Scan, carrying: bool) -> None:
        now_m, now_rad = self._counted_at(frame.time_s)
        before, was_m, was_rad = self._view or (None, now_m, now_rad)
        counted = np.array([now_rad - was_rad, now_m - was_m])
        ahead_m, guess_rad = now_m - was_m, float(self._errors @ counted)
        if before and abs(ahead_m) < _APART_M and abs(guess_rad) < _APART_RAD:
            return
        view = View(frame.bgr, self._config)
        self._view = view, now_m, now_rad
        near = abs(ahead_m) < _MOST_M and abs(guess_rad) < _MOST_RAD
        if before and near and (matches := before.match(view, guess_rad, carrying)):
            turn = None
            if abs(ahead_m) < _SPOT_M:
                turn = turn_on_the_spot(matches, scan, self._config, self._radius_m)
            elif ahead_m > 0:
                turn = turn_under_way(matches, guess_rad, ahead_m, self._radius_m)
            if turn:
                self._learn(counted, turn)

    def _learn(self, counted: np.ndarray, seen: Turn) -> None:
        surprise_rad = seen.turn_rad - float(self._errors @ counted)
        self._doubt += _DRIFT
        spread = self._doubt @ counted
        unsure = float(counted @ spread) + _SLIP_RAD**2
        variance = unsure + seen.error_rad**2
        # A great surprise is a wheel that slipped, if the picture is sure, and else a bad match.
        variance *= max(1.0, surprise_rad**2 / variance / _OUTLIER_SIGMAS**2) ** 2
        self.heading_rad += surprise_rad * (1 if seen.error_rad < _SURE_RAD else unsure / variance)
        self._errors += spread * surprise_rad / variance
        self._doubt -= np.outer(spread, spread) / variance
        least, most = _TURN_GAINS
        self._errors = self._errors.clip((least, -_MOST_VEER_RAD_M), (most, _MOST_VEER_RAD_M))

    def _counted_at(self, time_s: float) -> tuple[float, float]:
        times_s, distances_m, headings_rad = zip(*self._counted, strict=True)
        distance_m, heading_rad = (
            np.interp(time_s, times_s, c) for c in (distances_m, headings_rad)
        )
        return float(distance_m), float(heading_rad)
