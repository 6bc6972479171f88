"""Driving by postures. The wearer begins each command early, by the time that commands take."""

from collections import deque
from math import inf, log, tau
from statistics import median

import numpy as np

from brainrover.controllers.posture.controller import Posture
from brainrover.controllers.posture.sim_planning import (
    STRIDE_M,
    BackgroundPlanner,
    Skill,
    TimeToGoal,
    time_to_goal,
)
from brainrover.loop.status import Status
from brainrover.sim.missions import Mission

_WAYS: dict[str, int] = {Posture.LEFT: 1, Posture.RIGHT: -1}
_STANDING = (Posture.STOPPED, Posture.CHOOSING)
_PARTS = 72  # of a circle, in judging a heading
_FEEL = 1.4  # the wearer's feel for a delay is no finer than this ratio
_FIRST_LEAD_S = 2.5
_COAST_S = 0.2
_IN_THE_OPEN_M = 1.0
_PATIENCE_S = 18.0  # with a command that does not come; then the wearer tries the other hand
_SLOW_START_S = 25.0  # what a wearer reckons a standstill to cost, over and above its commands
_OTHER = {"left": "right", "right": "left"}
# So that a way which the robot has refused, or which was barely begun, is not tried again at once.
_LEAST_TURN_RAD, _LEAST_RUN_M = 0.2, 0.5

_Thought = tuple[str | None, float]  # the command to begin now, or how long nothing needs doing


class PostureStrategy:
    def __init__(self, mission: Mission) -> None:
        self._world, self._posture = mission.rig.world, mission.rig.config.posture
        self._foresee = BackgroundPlanner() if mission.rig.real_time else time_to_goal
        self._state = ""
        self._entered = self._begun = self._world.pose  # of the posture, and of the command
        self._leads_s = deque([_FIRST_LEAD_S] * 2, maxlen=15)
        self._want: str | None = None
        self._think_s = -inf
        self._aim_rad = 0.0  # of this run, which the robot leaves while it skirts a wall
        self._failed: str | None = None  # the hand whose last command never came
        self._gave_up = False  # on that hand, in this posture

    def want(self, status: Status, delay_s: float) -> str | None:
        """Once the wearer has begun a command, it keeps on until the posture changes."""
        now_s = status.time_s
        if status.plan.state != self._state:
            self._learn(status.plan.state)
            self._state, self._entered = status.plan.state, self._world.pose
            self._want, self._think_s, self._aim_rad = None, -inf, self._entered.heading_rad
        elif self._state in _STANDING and now_s - self._think_s > _PATIENCE_S:
            self._want, self._failed, self._gave_up = None, self._want, True
        if self._want is None and now_s >= self._think_s:
            lead_s = min(delay_s, median(self._leads_s))
            start_s = _SLOW_START_S if delay_s else 0.0
            skill = Skill(_felt(delay_s), _felt(max(lead_s, _COAST_S)), start_s)
            self._want, wait_s = self._think(skill)
            self._begun, self._think_s = self._world.pose, now_s + wait_s
        return self._want

    def _learn(self, next_state: str) -> None:
        pose, begun = self._world.pose, self._begun
        self._gave_up = False
        if self._want and self._state in _WAYS:
            turned_rad = abs(pose.heading_rad - begun.heading_rad)
            self._leads_s.append(turned_rad / self._posture.turn_rad_s)
        elif self._want and (self._state, next_state) == (Posture.FORWARD, Posture.STOPPED):
            self._leads_s.append(pose.distance_to(begun[:2]) / self._posture.speed_m_s)

    def _think(self, skill: Skill) -> _Thought:
        goal = self._world.course.goal
        assert goal, "a course that is driven by postures has a goal"
        sight = self._foresee(self._world.walls, goal, self._posture, skill)
        if sight is None:
            return None, 0.1
        if self._state in _WAYS:
            return self._turning(sight, skill.lead_s)
        if self._state == Posture.FORWARD:
            return self._going(sight, skill.lead_s)
        if self._gave_up and self._failed:
            return _OTHER[self._failed], 0.0  # either will do: a wall leads to the choice of a turn
        return self._standing(sight), 0.0

    def _turning(self, sight: TimeToGoal, lead_s: float) -> _Thought:
        pose, rate_rad_s = self._world.pose, self._posture.turn_rad_s
        part_s = tau / _PARTS / rate_rad_s
        turned_rad = abs(pose.heading_rad - self._entered.heading_rad)
        if turned_rad + lead_s * rate_rad_s < _LEAST_TURN_RAD:
            return None, part_s
        parts = int(sight.turns_s(pose[:2], pose.heading_rad, _WAYS[self._state], _PARTS).argmin())
        return (None, parts * part_s / 2) if parts else ("right", 0.0)

    def _going(self, sight: TimeToGoal, lead_s: float) -> _Thought:
        pose = self._world.pose
        if self._world.room_at(*pose[:2]) > _IN_THE_OPEN_M:
            self._aim_rad = pose.heading_rad
        ends_s, endings = sight.ends_s(pose[:2], np.array([self._aim_rad]))
        stride = int(ends_s[0].argmin())
        spare_s = stride * STRIDE_M / self._posture.speed_m_s - lead_s
        if endings[0, stride] or spare_s > 0:
            return None, min(max(spare_s / 2, 0.25), 2.0) if endings[0, stride] == 0 else 1.0
        if pose.distance_to(self._entered[:2]) < _LEAST_RUN_M:
            return None, 0.25
        return _OTHER[self._failed or "right"], 0.0

    def _standing(self, sight: TimeToGoal) -> str:
        pose = self._world.pose
        left_s, right_s = (
            sight.turns_s(pose[:2], pose.heading_rad, way, _PARTS)[2:].min() for way in (1, -1)
        )
        left_extra_s = {"left": _PATIENCE_S, "right": -_PATIENCE_S}.get(self._failed or "", 0) / 2
        if self._state == Posture.CHOOSING:
            return "left" if left_s + left_extra_s < right_s else "right"
        going_s = sight.ends_s(pose[:2], np.array([pose.heading_rad]))[0][0, 2:].min()
        turning_s = sight.command_s + left_extra_s + min(left_s, right_s)
        return "right" if going_s < turning_s else "left"


def _felt(time_s: float) -> float:
    return _FEEL ** round(log(time_s, _FEEL)) if time_s else 0.0
