"""Driving with one switch, with a person's timing.

The wearer knows the floor, looks for the heading that leads farthest along the way, and presses as
the robot comes round to it, early or late by chance. It sees nothing until the press is over.
"""

from math import inf, tau
from random import Random

import numpy as np

from brainrover.controllers.sweep.controller import State
from brainrover.controllers.sweep.turning import READY_S
from brainrover.core.messages import Floats
from brainrover.loop.status import Status
from brainrover.navigation.planning import Grid, Points
from brainrover.sim.missions import Mission
from brainrover.sim.world import BODY_RADIUS_M

SPREAD_S = 0.35  # of the moment at which a press begins
REST_S = 3.0  # between the end of one press and the start of the next

_REST_AFTER_NOTHING_S = 5.0  # the switch needs longer to see the eyes open after a long closure
_NOTICE_S = 0.5  # from the robot halting by itself to the wearer acting on it
_HOLD_S, _HOLD_DELAYS = 6.0, 3.0  # a press that gets no answer is given up after the longer
_LOOK_EVERY_S, _COMMIT_S = 0.4, 1.2
_CELL_M, _STRIDE_M, _SIGHT_M = 0.05, 0.1, 8.0
_HEADINGS, _BERTH_M, _LIKED_M = 72, 0.05, 0.45
_AIM_RAD = 0.2  # how far off the wearer expects to be
_PROGRESS_M_S = 0.12  # what a second of waiting for a better heading is worth
_STRAYED_M, _TRIED_M = 0.35, 2.0
_WORTH_M, _WALL_SOON_M, _DOUBTS = 0.1, 1.0, 2


class Floor:
    """The wearer's sense of how far each place is from the goal."""

    def __init__(self, mission: Mission) -> None:
        world = mission.rig.world
        outline = [
            np.linspace(start, end, int(abs(end - start) / _CELL_M * 2) + 2)
            for start, end in np.reshape(world.walls + world.soft, (-1, 2, 2)) @ [1, 1j]
        ]
        goal = np.array([complex(*mission.route[-1])])
        if (box := world.course.goal) and world.course.in_goal(*mission.route[-1]):
            across, up = (np.arange(box[i], box[i + 2], _CELL_M) for i in (0, 1))
            goal = (across[:, None] + 1j * up).ravel()
        things = [complex(thing.x_m, thing.y_m) for thing in world.things]
        solid = np.concatenate([*outline, things])
        self._grid = grid = Grid(solid, 0.2, _CELL_M)
        self._room_m = grid.distances_m(solid) - BODY_RADIUS_M
        costs = np.where(self._room_m < 0, 200, 1 + 4 * (_LIKED_M - self._room_m).clip(0))
        self._to_go_m = next(cells for cells in grid.spread(goal, costs) if cells is not None)

    def along(self, at: complex, headings_rad: Floats) -> Floats:
        """What is left to go at each stride of each straight run; infinite past an obstacle."""
        strides_m = np.arange(0, _SIGHT_M, _STRIDE_M)
        points: Points = at + np.exp(1j * headings_rad)[:, None] * strides_m
        cells = self._grid.cells(points)
        room_m = self._room_m[cells]
        stuck = np.logical_or.accumulate(room_m < np.minimum(_BERTH_M, room_m[:, :1]), axis=1)
        return np.where(stuck, inf, self._to_go_m[cells])


class SweepStrategy:
    hands_free = True

    def __init__(self, mission: Mission) -> None:
        self._mission, self._world = mission, mission.rig.world
        self._sweep = mission.rig.config.sweep
        self._random = Random(f"timing {mission.rig.seed}")
        self._route, self._floor = mission.route, Floor(mission)
        self._state, self._sounds = "", 0
        self._due_s = inf  # when the next press begins
        self._ready_s = self._look_s = self._entered_s = -inf
        self._doubts, self._best_m = 0, inf  # in this run
        self._aim_rad = 0.0
        self._tried: list[tuple[complex, float]] = []  # where it set off, and which way

    def want(self, status: Status, delay_s: float) -> str | None:
        """With no delay this is the manual baseline, whose timing is perfect."""
        now_s, plan, sounds = status.time_s, status.plan, self._mission.rig.sounds
        heard, self._sounds = sounds.count > self._sounds, sounds.count
        if now_s >= self._due_s:  # the eyes are shut, and only a sound gets through
            if not heard and now_s - self._due_s < max(_HOLD_S, _HOLD_DELAYS * delay_s):
                return "switch"
            rest_s = REST_S if heard else _REST_AFTER_NOTHING_S
            self._due_s, self._ready_s = inf, now_s + rest_s * bool(delay_s)
        if (state := plan.state.partition(":")[0]) != self._state:
            self._enter(state, now_s)
            self._look_s = now_s + _NOTICE_S * bool(delay_s)
        if self._due_s == inf and now_s >= self._look_s:
            self._look_s = now_s + _LOOK_EVERY_S
            wait_s = self._think(status, delay_s, max(0.0, self._ready_s - now_s))
            if wait_s < (_COMMIT_S if delay_s else 1.5 * _LOOK_EVERY_S):
                slip_s = self._random.gauss(0, SPREAD_S) * bool(delay_s)
                self._due_s = now_s + max(0.0, wait_s + slip_s)
        return None

    @property
    def _at(self) -> complex:
        return complex(*self._world.pose[:2])

    def _enter(self, state: str, now_s: float) -> None:
        if self._route != self._mission.route:
            self._route, self._floor, self._tried = self._mission.route, Floor(self._mission), []
        if state == State.FORWARD:
            self._tried.append((self._at, self._aim_rad))
        self._state, self._entered_s, self._due_s = state, now_s, inf
        self._doubts, self._best_m = 0, inf

    def _think(self, status: Status, delay_s: float, rest_s: float) -> float:
        """How long from now the next press should begin."""
        if self._state == State.TURNING:
            swing_s = self._entered_s + READY_S - status.time_s if delay_s else 0.0
            if swing_s > 0 or not status.motion.turn_rad_s:
                return inf
            return self._until_aimed_s(status.motion.turn_rad_s, rest_s)
        if self._state == State.FORWARD:
            self._doubts = 0 if self._gains(status, delay_s) else self._doubts + 1
            return rest_s if self._doubts >= _DOUBTS else inf
        return inf if self._state in (State.FETCHING, State.HOLDING) else rest_s

    def _until_aimed_s(self, turn_rad_s: float, rest_s: float) -> float:
        turns_rad = np.arange(_HEADINGS) * tau / _HEADINGS
        headings_rad = self._world.pose.heading_rad + np.sign(turn_rad_s) * turns_rad
        left_m = self._floor.along(self._at, headings_rad).min(axis=1)
        chances = _near(turns_rad[:, None] - turns_rad)
        waits_s = turns_rad / self._sweep.turn_rad_s
        costs_m = chances @ left_m / chances.sum(axis=1) + _PROGRESS_M_S * waits_s
        for at, tried_rad in self._tried:  # it led back here, so something else is worth a try
            costs_m += (
                _TRIED_M * (abs(at - self._at) < _STRAYED_M) * _near(headings_rad - tried_rad)
            )
        best = np.where(waits_s >= rest_s, costs_m, inf).argmin()
        self._aim_rad = float(headings_rad[best])
        return float(waits_s[best])

    def _gains(self, status: Status, delay_s: float) -> bool:
        """Whether going on is better than stopping now, or the robot is about to turn or stop."""
        left_m = self._floor.along(self._at, np.array([self._world.pose.heading_rad]))[0]
        self._best_m = min(self._best_m, left_m[0])
        if left_m[0] > self._best_m + _STRAYED_M:
            return False
        lead = round(delay_s * status.motion.speed_m_s / _STRIDE_M)
        free = int(np.isfinite(left_m).sum())
        if status.motion.speed_m_s <= 0 or free <= lead + _WALL_SOON_M / _STRIDE_M:
            return True
        return bool(left_m[lead:].min() < max(left_m[lead] - _WORTH_M, _STRIDE_M))


def _near(apart_rad: Floats) -> Floats:
    """1 for the same heading, falling off as a miss becomes unlikely."""
    return np.exp(-0.5 * (((apart_rad + tau / 2) % tau - tau / 2) / _AIM_RAD) ** 2)
