"""Keeping to the wearer's aim past what the camera shows: round furniture, and through doors.

Of the headings near the aim it takes the one that gets farthest along the aim. So it runs beside a
wall that is met at a slant, and comes to a stand at one that is met squarely.
"""

from math import inf

import numpy as np

from brainrover.core.messages import Motion, Odometry
from brainrover.navigation.straight import straight
from brainrover.navigation.surroundings import Surroundings

_OFFSETS_RAD = np.radians(np.arange(-75, 76, 3))
_AHEAD_M = 1.5
_BERTHS_M = (0.06, 0.14, 0.24)  # the first is the least that it needs
_OFF_AIM_M_RAD, _CHANGE_M_RAD = 0.1, 0.06
_STOP_M, _BRAKE_S, _CRAWL_M_S = 0.14, 1.2, 0.08
_PIVOT_RAD = 0.7
_LIKED_M = 0.35  # it edges away from anything nearer
_CLOSE_M, _CLOSE_M_S = 0.24, 0.3  # with anything this near its way, it goes no faster
_REFUSED_S, _REFUSALS, _SAME_PLACE_M = 0.6, 4, 0.3


class Dodger:
    def __init__(self, around: Surroundings, aim_rad: float, turn_rad_s: float) -> None:
        self._around, self._turn_rad_s = around, turn_rad_s
        self._headings_rad, self._course_rad = aim_rad + _OFFSETS_RAD, aim_rad
        self._most_m_s = inf
        self._refusals, self._refused_m, self._refused_s = 0, -inf, 0.0
        self.blocked = False
        around.forget_refusals()

    def choose(self, heading_rad: float) -> None:
        """Call it whenever more is known of the surroundings."""
        around, headings_rad = self._around, self._headings_rad
        free_m = np.array([around.free_m(headings_rad, berth_m, _AHEAD_M) for berth_m in _BERTHS_M])
        worth_m = free_m.mean(axis=0) * np.cos(_OFFSETS_RAD) - _OFF_AIM_M_RAD * abs(_OFFSETS_RAD)
        worth_m -= _CHANGE_M_RAD * abs(headings_rad - self._course_rad)
        worth_m += around.gaps_m(headings_rad, _AHEAD_M / 3, _LIKED_M)
        passable = free_m[0] > _STOP_M
        self.blocked |= not passable.any()
        self._course_rad = float(headings_rad[np.where(passable, worth_m, -inf).argmax()])
        ways_rad = np.array([heading_rad, self._course_rad])
        ahead_m = float(around.free_m(ways_rad, _BERTHS_M[0], _AHEAD_M).min())
        close = around.free_m(ways_rad, _CLOSE_M, _AHEAD_M).min() < _AHEAD_M / 2
        most_m_s = max(_CRAWL_M_S, ahead_m / _BRAKE_S) if ahead_m > _STOP_M / 2 else 0.0
        self._most_m_s = min(most_m_s, _CLOSE_M_S if close else inf)

    def refused(self, odometry: Odometry, tick_s: float) -> None:
        """The gate would not let it go on. If that lasts, it tries another heading."""
        if odometry.distance_m - self._refused_m > _SAME_PLACE_M:
            self._refusals, self._refused_m, self._refused_s = 0, odometry.distance_m, 0.0
        self._refused_s += tick_s
        if self._refused_s > _REFUSED_S:
            self._refusals, self._refused_s = self._refusals + 1, 0.0
            self.blocked |= self._refusals > _REFUSALS
            self._around.refuse()
            self.choose(odometry.heading_rad)

    def steer(self, odometry: Odometry, speed_m_s: float) -> Motion:
        off = abs(self._course_rad - odometry.heading_rad) / _PIVOT_RAD
        speed_m_s = min(speed_m_s, self._most_m_s) * max(0.0, 1 - off**2)
        if odometry.distance_m - self._refused_m < _SAME_PLACE_M / 2:
            speed_m_s = min(speed_m_s, 2 * _CRAWL_M_S)  # the gate lets a slower robot come nearer
        return straight(speed_m_s, self._course_rad, odometry, self._turn_rad_s)
