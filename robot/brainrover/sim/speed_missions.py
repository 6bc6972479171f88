"""The two experiments of Long et al. (2012), in which the speed matters as well as the way."""

from abc import ABC, abstractmethod
from itertools import accumulate, pairwise
from math import dist

from brainrover.loop.status import Status
from brainrover.sim.geometry import Point
from brainrover.sim.missions import Mission
from brainrover.sim.rig import Rig

TARGET_RADIUS_M = 0.2
ZONE_REACH_M = 2.45  # from each corner, and from the far end

_LOOK_AHEAD_M = 1.2
_ARRIVED_M = 0.4
_HEAD_ON_RAD = 0.6  # a target this nearly ahead will be crossed with no more steering


class SpeedMission(Mission, ABC):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        course, hybrid = rig.world.course, rig.config.hybrid
        self._points = (course.start[:2], *course.route)
        self._along_m = [0.0, *accumulate(dist(*leg) for leg in pairwise(self._points))]
        self._fast_m_s = (hybrid.low_speed_m_s + hybrid.high_speed_m_s) / 2
        self._next = 1  # the index of the point that it is making for
        self._time_s: float | None = None
        self._measures = {"low_speed_s": 0.0}

    @abstractmethod
    def aim(self, ahead_m: float) -> Point:
        """Where the robot should be heading once it has gone this much farther."""

    @abstractmethod
    def free_run_m(self) -> float:
        """How much farther it may go at high speed."""

    @abstractmethod
    def _follow(self, fast: bool, passed_s: float) -> None:
        """Move `_next` on, and add to the measures."""

    def judge(self, status: Status) -> bool | None:
        passed_s = 0.0 if self._time_s is None else status.time_s - self._time_s
        self._time_s = status.time_s
        fast = self.rig.world.speed_m_s > self._fast_m_s
        self._measures["low_speed_s"] += 0.0 if fast else passed_s
        if not self._finished:
            self._follow(fast, passed_s)
        return self._finished or None

    def measures(self) -> dict[str, float]:
        """A run that did not finish has no path ratio."""
        ratio = {"path_ratio": self.rig.world.path_m / self._along_m[-1]} if self._finished else {}
        return ratio | self._measures

    @property
    def _finished(self) -> bool:
        return self._next == len(self._points)

    @property
    def _leg(self) -> int:
        """The index of the present leg's end; the last one's, once finished."""
        return min(self._next, len(self._points) - 1)


class Waypoints(SpeedMission):
    """Pass each target in turn at low speed. One passed at high speed has to be passed again."""

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._measures["passed_too_fast"] = 0.0
        self._inside = False

    def aim(self, ahead_m: float) -> Point:
        pose, target = self.rig.world.pose, self._points[self._leg]
        sure = self.free_run_m() < ahead_m and abs(pose.bearing_to(target)) < _HEAD_ON_RAD
        more = self._leg + 1 < len(self._points)
        slow = self.rig.world.speed_m_s <= self._fast_m_s
        return self._points[self._leg + 1] if sure and slow and more else target

    def free_run_m(self) -> float:
        return self.rig.world.pose.distance_to(self._points[self._leg]) - TARGET_RADIUS_M

    def _follow(self, fast: bool, passed_s: float) -> None:
        was_inside, self._inside = self._inside, self.free_run_m() <= 0
        if self._inside and not fast:
            self._next, self._inside = self._next + 1, False
        elif was_inside and not self._inside:
            self._measures["passed_too_fast"] += 1


class Corridor(SpeedMission):
    """Follow the route: slowly near its corners and its far end, and fast along the straights."""

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._measures["wrong_speed_s"] = 0.0

    def aim(self, ahead_m: float) -> Point:
        """A point on the middle line. Close to a corner, it is already round it."""
        leg, at_m = self._leg, self._progress_m() + ahead_m
        if self._along_m[leg] - at_m < _ARRIVED_M and leg + 1 < len(self._points):
            leg, at_m = leg + 1, self._along_m[leg]
        start_m, end_m = self._along_m[leg - 1 : leg + 1]
        share = min(1.0, (at_m + _LOOK_AHEAD_M - start_m) / (end_m - start_m))
        (x0, y0), (x1, y1) = self._points[leg - 1 : leg + 1]
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    def free_run_m(self) -> float:
        at_m = self._progress_m()
        zones_m = [m for m in self._along_m[1:-1] if m + ZONE_REACH_M > at_m]
        return zones_m[0] - ZONE_REACH_M - at_m if zones_m else self._along_m[-1]

    def _follow(self, fast: bool, passed_s: float) -> None:
        if fast != (self.free_run_m() > 0):
            self._measures["wrong_speed_s"] += passed_s
        if self._along_m[self._next] - self._progress_m() < _ARRIVED_M:
            self._next += 1

    def _progress_m(self) -> float:
        """How far along the route it is, taking its place on the present leg."""
        (x0, y0), (x1, y1) = self._points[self._leg - 1 : self._leg + 1]
        start_m, end_m = self._along_m[self._leg - 1 : self._leg + 1]
        x_m, y_m, _ = self.rig.world.pose
        return start_m + ((x_m - x0) * (x1 - x0) + (y_m - y0) * (y1 - y0)) / (end_m - start_m)
