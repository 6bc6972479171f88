"""One run: turning back to the wearer's aim, and going that way until something is in it."""

from math import pi

from brainrover.config import Config
from brainrover.controllers.sweep.turning import turn_to
from brainrover.core.messages import STILL, Motion
from brainrover.navigation.bearings import Bearings
from brainrover.navigation.dodging import Dodger
from brainrover.navigation.wall_following import WallFollower
from brainrover.plugins.controller import Senses

_STEER_RAD_S = 0.8
_SETTLE_S = 0.2  # else the wheel that was reversing starts late, and it sets off askew
_AIM_WITHIN_S = 10.0
_SLOWEST = 0.15  # the least share of a tick that counts toward the run's limit
_WALL_M = 1.5  # a side with more room than this is simply open


class Run:
    """It steers by the camera while that gives pictures, and otherwise by the sonars."""

    def __init__(self, config: Config, bearings: Bearings, aim_rad: float, senses: Senses) -> None:
        self._speed_m_s = min(config.sweep.speed_m_s, config.limits.max_speed_m_s)
        self._left_m = config.sweep.max_run_m  # by order: a broken encoder cannot lift it
        heading_rad = senses.odometry.heading_rad
        self._aim_rad = heading_rad + (aim_rad - heading_rad + pi) % (2 * pi) - pi
        steer_rad_s = min(_STEER_RAD_S, config.safety.max_turn_rad_s)
        self._bearings, self._follower = bearings, WallFollower(config, steer_rad_s)
        self._dodger = Dodger(bearings.around, self._aim_rad, steer_rad_s)
        self._time_s = self._began_s = senses.time_s
        self._aimed_s: float | None = None
        self.blocked = False

    @property
    def spent(self) -> bool:
        return self._left_m <= 0

    def step(self, senses: Senses, pace: float) -> Motion:
        tick_s, self._time_s = senses.time_s - self._time_s, senses.time_s
        if self._aimed_s is None:
            motion = turn_to(self._aim_rad, senses.odometry)
            if motion.moving:
                self.blocked = senses.time_s - self._began_s > _AIM_WITHIN_S
                return motion
            self._aimed_s = senses.time_s
        if self._bearings.seeing:
            motion = self._by_camera(senses, tick_s, pace * self._speed_m_s)
        else:
            motion = self._by_sonars(senses, pace * self._speed_m_s)
        self._left_m -= tick_s * max(motion.speed_m_s, _SLOWEST * self._speed_m_s)
        return STILL if senses.time_s - self._aimed_s < _SETTLE_S else motion

    def open_side(self, senses: Senses) -> int:
        """1 for left, -1 for right."""
        left_m, right_m = (min(senses.clear_m[side] or 0.0, _WALL_M) for side in ("left", "right"))
        return self._follower.way_out(senses) or (1 if left_m >= right_m else -1)

    def _by_camera(self, senses: Senses, tick_s: float, speed_m_s: float) -> Motion:
        dodger = self._dodger
        if self._bearings.frame:
            dodger.choose(senses.odometry.heading_rad)
        if senses.blocked:
            dodger.refused(senses.odometry, tick_s)
        self.blocked = dodger.blocked
        return dodger.steer(senses.odometry, speed_m_s)

    def _by_sonars(self, senses: Senses, speed_m_s: float) -> Motion:
        self._follower.hear(senses, self._aim_rad)
        self.blocked = bool(senses.blocked) and not self._follower.evade(senses, self._aim_rad)
        return self._follower.steer(senses, self._aim_rad, speed_m_s)
