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

SPREAD_S = 0.3  # of the moment at which a press begins
REST_S = 3.0  # between the end of one press and the start of the next

_NOTICE_S = 0.5  # from the robot halting by itself to the wearer acting on it
_HOLD_S, _HOLD_DELAYS = 5.0, 2.5  # a press that gets no answer is given up after the longer
_LOOK_EVERY_S, _COMMIT_S = 0.4, 0.7
_CELL_M, _STRIDE_M, _SIGHT_M = 0.05, 0.1, 8.0
_HEADINGS, _BERTH_M = 72, 0.05
_AIM_RAD = 0.15  # how far off the wearer expects to be
_PROGRESS_M_S = 0.12  # what a second of waiting for a better heading is worth
_WORTH_M, _WALL_SOON_M, _DOUBTS = 0.25, 1.0, 2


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
        costs = np.where(self._room_m < 0, 200, 1 + 6 * (0.25 - self._room_m).clip(0))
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
        self._state = ""
        self._due_s = inf  # when the next press begins
        self._ready_s = self._look_s = self._entered_s = -inf
        self._doubts = 0

    def want(self, status: Status, delay_s: float) -> str | None:
        """With no delay this is the manual baseline, whose timing is perfect."""
        now_s, plan = status.time_s, status.plan
        if now_s >= self._due_s:  # the eyes are shut, and only a sound gets through
            if not plan.sounds and now_s - self._due_s < max(_HOLD_S, _HOLD_DELAYS * delay_s):
                return "switch"
            self._due_s, self._ready_s = inf, now_s + REST_S * bool(delay_s)
        if (state := plan.state.partition(":")[0]) != self._state:
            if self._route != self._mission.route:
                self._route, self._floor = self._mission.route, Floor(self._mission)
            self._state, self._entered_s, self._due_s = state, now_s, inf
            self._look_s, self._doubts = now_s + _NOTICE_S * bool(delay_s), 0
        if self._due_s == inf and now_s >= self._look_s:
            self._look_s = now_s + _LOOK_EVERY_S
            wait_s = self._think(status, delay_s, max(0.0, self._ready_s - now_s))
            if wait_s < _COMMIT_S:
                slip_s = self._random.gauss(0, SPREAD_S) * bool(delay_s)
                self._due_s = now_s + max(0.0, wait_s + slip_s)
        return None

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
        x_m, y_m, heading_rad = self._world.pose
        turns_rad = np.arange(_HEADINGS) * tau / _HEADINGS
        headings_rad = heading_rad + np.sign(turn_rad_s) * turns_rad
        left_m = self._floor.along(complex(x_m, y_m), headings_rad).min(axis=1)
        off_rad = (turns_rad[:, None] - turns_rad + tau / 2) % tau - tau / 2
        chances = np.exp(-0.5 * (off_rad / _AIM_RAD) ** 2)
        waits_s = turns_rad / self._sweep.turn_rad_s
        costs_m = chances @ left_m / chances.sum(axis=1) + _PROGRESS_M_S * waits_s
        return float(waits_s[np.where(waits_s >= rest_s, costs_m, inf).argmin()])

    def _gains(self, status: Status, delay_s: float) -> bool:
        """Whether going on is better than stopping now, or a wall will soon do the stopping."""
        if status.motion.speed_m_s <= 0:
            return True
        x_m, y_m, heading_rad = self._world.pose
        left_m = self._floor.along(complex(x_m, y_m), np.array([heading_rad]))[0]
        lead = round(delay_s * status.motion.speed_m_s / _STRIDE_M)
        free = int(np.isfinite(left_m).sum())
        if free <= lead + _WALL_SOON_M / _STRIDE_M:
            return True
        return bool(left_m[lead:].min() < max(left_m[lead] - _WORTH_M, _STRIDE_M))
