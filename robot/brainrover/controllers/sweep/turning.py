"""One sweep: the turn on the spot from which the wearer picks a heading."""

from bisect import bisect
from math import copysign, tau

from brainrover.core.messages import STILL, Motion, Odometry
from brainrover.core.physics import COAST_S

CIRCLES = 2
# A wearer cannot close the eyes again for this long. Meanwhile the robot swings the other way, so
# that a small correction to either side, or none, does not cost a whole circle.
READY_S, _SWING_RAD_S = 3.0, 0.6
_AIM_RAD_S, _CREEP_RAD_S, _BRAKE_PER_S, _AIMED_RAD = 1.0, 0.3, 3.0, 0.03


class Sweep:
    def __init__(self, way: int, turn_rad_s: float, first_rad_s: float | None) -> None:
        """`way` is 1 for left. Until the wearer is ready, it turns at `first_rad_s`, if given."""
        self._way, self._turn_rad_s, self._first_rad_s = way, turn_rad_s, first_rad_s
        self._times_s: list[float] = []
        self._headings_rad: list[float] = []
        self._motion = STILL
        self._ordered_rad = 0.0  # not by odometry, so that a broken encoder cannot lift the limit

    @classmethod
    def start(cls, open_side: int, turn_rad_s: float, by_eeg: bool) -> "Sweep":
        """To the left, unless the robot is blocked and has an `open_side`."""
        first_rad_s = (1 if open_side else -1) * min(_SWING_RAD_S, turn_rad_s)
        if open_side:
            first_rad_s /= 2
        return cls(open_side or 1, turn_rad_s, first_rad_s if by_eeg else None)

    @property
    def spent(self) -> bool:
        return self._ordered_rad >= CIRCLES * tau

    def step(self, now_s: float, heading_rad: float, pace: float) -> Motion:
        if self._times_s:
            self._ordered_rad += abs(self._motion.turn_rad_s) * (now_s - self._times_s[-1])
        self._times_s.append(now_s)
        self._headings_rad.append(heading_rad)
        rate_rad_s = pace * self._turn_rad_s
        if self._first_rad_s is not None and now_s - self._times_s[0] < READY_S:
            rate_rad_s = self._first_rad_s
        self._motion = Motion(turn_rad_s=self._way * rate_rad_s)
        return self._motion

    def heading_at(self, time_s: float) -> float:
        return self._headings_rad[max(0, bisect(self._times_s, time_s) - 1)]


def turn_to(heading_rad: float, odometry: Odometry) -> Motion:
    """STILL once the robot will coast to that heading."""
    to_go_rad = heading_rad - odometry.heading_rad - COAST_S * odometry.turn_rad_s
    if abs(to_go_rad) < _AIMED_RAD:
        return STILL
    rate_rad_s = min(max(_BRAKE_PER_S * abs(to_go_rad), _CREEP_RAD_S), _AIM_RAD_S)
    return Motion(turn_rad_s=copysign(rate_rad_s, to_go_rad))
