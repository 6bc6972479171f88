"""Driving by postures. The wearer begins each command early, by the time that commands take."""

from math import inf, log, tau

import numpy as np

from brainrover.control.posture import Posture
from brainrover.sim.geometry import Pose
from brainrover.sim.missions import Mission
from brainrover.sim.pilots.foresight import STRIDE_M, Foresight, foresight
from brainrover.status import Status

_PARTS = 72  # of a circle, in judging a heading
_DELAY_STEP = 1.4  # the wearer's feel for the delay is no finer than this ratio
_LEAST_TURN_RAD = 0.2  # so that a way which the robot has refused is not tried again at once


class PosturePilot:
    def __init__(self, mission: Mission) -> None:
        self._world, self._posture = mission.rig.world, mission.rig.config.posture
        self._state, self._entered = "", self._world.pose
        self._want: str | None = None
        self._think_s = -inf

    def want(self, status: Status, delay_s: float) -> str | None:
        """Once the wearer has begun a command, only a change of posture ends the effort."""
        if status.plan.state != self._state:
            self._state, self._entered = status.plan.state, self._world.pose
            self._want, self._think_s = None, -inf
        if self._want is None and status.time_s >= self._think_s:
            self._want, wait_s = self._think(self._world.pose, delay_s)
            self._think_s = status.time_s + wait_s
        return self._want

    def _think(self, pose: Pose, delay_s: float) -> tuple[str | None, float]:
        """The command to begin now, or else how long there is no need to think again."""
        sight, at = self._foresight(delay_s), pose[:2]
        if self._state in (Posture.LEFT, Posture.RIGHT):
            way = 1 if self._state == Posture.LEFT else -1
            part_s = tau / _PARTS / self._posture.turn_rad_s
            turned_rad = abs(pose.heading_rad - self._entered.heading_rad)
            if turned_rad + delay_s * self._posture.turn_rad_s < _LEAST_TURN_RAD:
                return None, part_s
            parts = int(sight.turns_s(at, pose.heading_rad, way, _PARTS).argmin())
            return (None, parts * part_s / 2) if parts else ("right", 0.0)
        ends_s, endings = (row[0] for row in sight.ends_s(at, np.array([pose.heading_rad])))
        if self._state == Posture.FORWARD:
            stride = int(ends_s.argmin())
            spare_s = stride * STRIDE_M / self._posture.speed_m_s - delay_s
            return ("left", 0.0) if endings[stride] == 0 and spare_s <= 0 else (None, 0.25)
        left_s, right_s = (
            sight.turns_s(at, pose.heading_rad, way, _PARTS)[2:].min() for way in (1, -1)
        )
        if self._state == Posture.CHOOSING:
            return "left" if left_s < right_s else "right", 0.0
        going_s = ends_s[1:].min()
        return "right" if going_s < sight.command_s + min(left_s, right_s) else "left", 0.0

    def _foresight(self, delay_s: float) -> Foresight:
        if delay_s:
            delay_s = _DELAY_STEP ** round(log(delay_s, _DELAY_STEP))
        goal = self._world.course.goal
        assert goal, "a course that is driven by postures has a goal"
        return foresight(self._world.walls, goal, self._posture, delay_s)


def create(mission: Mission) -> PosturePilot:
    return PosturePilot(mission)
