"""Keeping to the wearer's aim where it can, and running beside a wall that is aslant in the way.

Imagery cannot aim better than some 20°, and a door across a room needs 5°. So the wearer aims at
the wall short of the door. The robot runs along it, turns in where it ends, and takes up the aim.
"""

from math import acos, cos, inf, pi, radians

from brainrover.config import Config
from brainrover.core.messages import Motion, Odometry
from brainrover.navigation.straight import straight
from brainrover.navigation.wall_fitting import FLANKS, Wall, Walls
from brainrover.plugins.controller import Senses

GAP_M = 0.3  # kept between the body and the wall
STEEPEST_RAD = radians(68)  # a wall met more squarely has no side that is plainly meant
_INTO_RAD = radians(15)  # an aim this far into a wall is meant to get past it
_DOOR_RAD = radians(55)  # at a gentler slant the robot would meet the far jamb

_LEAST_GAP_M = 0.2
_CLOSING_RAD_PER_M, _MOST_AWAY_RAD = 1.5, 0.3
_ENDED_M, _ENDED_ASLANT_M, _ASLANT_RAD = 0.22, 0.7, radians(25)  # a slant loses most echoes
_OFF_COURSE_RAD = 0.7  # this far off, it crawls, or it would pass a door while turning into it
_CRAWL_M_S, _CRAWL_M = 0.15, 0.2  # the gate lets a slower robot come nearer
_CORNER_M = 0.45
_LISTEN_S = 1.2  # for an echo from the side, which tells a slanted wall from a square one
_FADES_S = 3.0
_DODGE_RAD, _DODGES = 0.2, 4


class WallFollower:
    def __init__(self, config: Config, turn_rad_s: float) -> None:
        self._turn_rad_s, self._radius_m = turn_rad_s, config.safety.body_radius_m
        self._walls = Walls(self._radius_m)
        self._deaf = bool(config.sonars.absent)  # it then only holds its course
        self.forget()

    def forget(self) -> None:
        self._walls.forget()
        self._wall: Wall | None = None
        self._door: Wall | None = None  # a wall that has ended, and has yet to be passed
        self._door_rad = _DOOR_RAD
        self._pivot: tuple[int, float] | None = None  # a way to turn on the spot, and to where
        self._dodges, self._dodged_m, self._blocked_s = 0, -inf, -inf

    def way_out(self, senses: Senses) -> int:
        """1 or -1, away from a wall that the robot is running beside; otherwise 0."""
        wall = self._wall
        if wall and wall.distance_m(self._walls.at) < self._radius_m + 2 * GAP_M:
            return -wall.flank * (abs(wall.slant_rad(senses.odometry.heading_rad)) < _ASLANT_RAD)
        return 0

    def hear(self, senses: Senses, aim_rad: float) -> None:
        if self._deaf:
            return
        odometry, at = senses.odometry, self._walls.at
        for flank in self._walls.hear(senses):
            if self._wall and self._wall.flank == flank:
                self._wall = self._walls.refine(self._wall)
            else:
                self._adopt(self._walls.beside(flank), aim_rad)
        if wall := self._wall:
            aslant = wall.slant_rad(odometry.heading_rad) > _ASLANT_RAD
            if odometry.distance_m - wall.heard_m > (_ENDED_ASLANT_M if aslant else _ENDED_M):
                beside = wall.distance_m(at) < self._radius_m + 2 * GAP_M and not aslant
                meant = wall.slant_rad(aim_rad) > _INTO_RAD
                self._wall, self._door = None, wall if beside and meant else None
                self._door_rad = _DOOR_RAD
        if self._door and self._door.distance_m(at) < 0:
            self._door = None

    def evade(self, senses: Senses, aim_rad: float) -> bool:
        """The gate has refused to go on. Whether slowing, or turning from a wall, may help."""
        if self._deaf:
            return False
        odometry = senses.odometry
        if odometry.distance_m - self._dodged_m > _CORNER_M:
            self._dodges, self._blocked_s = 0, senses.time_s
        self._dodged_m = odometry.distance_m
        if door := self._door:  # the far jamb
            self._door_rad = max(_DOOR_RAD, door.slant_rad(odometry.heading_rad)) + _DODGE_RAD
            return self._door_rad < pi / 2 and self._dodge(door.flank, _DODGE_RAD, odometry)
        for flank in () if self._wall else FLANKS:
            self._adopt(self._walls.ahead(flank), aim_rad)
        if not (wall := self._wall):
            # It crawls on while it listens, and a slanted wall is nearer than its echo says.
            near = any((senses.clear_m[side] or 0.0) < _LEAST_GAP_M for side in FLANKS.values())
            return not near and senses.time_s - self._blocked_s < _LISTEN_S
        slant_rad = wall.slant_rad(odometry.heading_rad)
        if slant_rad < _DODGE_RAD and (senses.clear_m["front"] or 0.0) < _CORNER_M:
            # A corner; or, if nothing is heard now, the gate's memory of the wall that was ahead.
            heard = (senses.pings["front"].range_m or inf) < _CORNER_M
            return not heard and senses.time_s - self._blocked_s < _FADES_S
        return self._dodge(-wall.flank, max(_DODGE_RAD, slant_rad / 2), odometry)

    def steer(self, senses: Senses, aim_rad: float, speed_m_s: float) -> Motion:
        heading_rad, limit = senses.odometry.heading_rad, self._turn_rad_s
        if self._pivot and self._pivot[0] * (self._pivot[1] - heading_rad) > 0:
            return Motion(0.0, self._pivot[0] * limit)
        self._pivot, course_rad = None, aim_rad
        most_m_s = _CRAWL_M_S if senses.odometry.distance_m - self._dodged_m < _CRAWL_M else inf
        if wall := self._wall:
            gap_m = wall.distance_m(self._walls.at) - self._radius_m
            slant_rad = min(wall.slant_rad(aim_rad), self._steepest_rad(gap_m, speed_m_s))
            course_rad = wall.along_rad + wall.flank * slant_rad
            if (closing_rad := wall.slant_rad(heading_rad)) > _DODGE_RAD:
                room_m = max(0.0, gap_m - _LEAST_GAP_M)
                most_m_s = min(most_m_s, limit * room_m / (1 - cos(closing_rad)))
        elif (door := self._door) and door.slant_rad(aim_rad) < self._door_rad:
            course_rad = door.along_rad + door.flank * self._door_rad
        if self._door:
            off = abs(course_rad - heading_rad) / _OFF_COURSE_RAD
            most_m_s = min(most_m_s, max(_CRAWL_M_S / 2, speed_m_s * (1 - off)))
        return straight(min(speed_m_s, most_m_s), course_rad, senses.odometry, limit)

    def _dodge(self, way: int, by_rad: float, odometry: Odometry) -> bool:
        """Turn on the spot, unless slowing down has yet to be tried."""
        if odometry.speed_m_s < 1.2 * _CRAWL_M_S:
            self._dodges += 1
            self._pivot = way, odometry.heading_rad + way * by_rad
        return self._dodges <= _DODGES

    def _steepest_rad(self, gap_m: float, speed_m_s: float) -> float:
        """The slant from which the robot can still curve round to run beside the wall."""
        spare_m = gap_m - GAP_M
        if spare_m <= 0:
            return max(-_MOST_AWAY_RAD, _CLOSING_RAD_PER_M * spare_m)
        curve_rad = acos(max(0.0, 1 - spare_m * self._turn_rad_s / speed_m_s))
        return min(curve_rad, _CLOSING_RAD_PER_M * spare_m)

    def _adopt(self, wall: Wall | None, aim_rad: float) -> None:
        if wall and 0 < wall.slant_rad(aim_rad) <= STEEPEST_RAD:
            self._wall, self._door = wall, None
