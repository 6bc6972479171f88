"""What a practised posture driver knows: the time that is left from each place and heading.

Commands are slow and their timing is loose, so the quickest way is seldom the shortest: it has few
turns, aims where a miss costs little, and lets walls do the stopping. Value iteration finds it.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from math import sin, tau
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from brainrover.config.control import PostureConfig
from brainrover.core.messages import Floats
from brainrover.navigation.wall_following import GAP_M, STEEPEST_RAD
from brainrover.sim.geometry import Point, Wall
from brainrover.sim.world import BODY_RADIUS_M

Box = tuple[float, float, float, float]

STRIDE_M = 0.25  # between the places that are thought about
_HEADINGS = 24
_LEAVING_M = 0.04  # a stride that gains this much room is free, however near the wall
_FEELER_M = 0.1
_SKIRTS_RAD = STEEPEST_RAD - 0.2  # steeper walls give too few echoes to count on
_SWERVE_COST = 1.4  # against the same turn on the spot, since the robot slows before and after
_ROOM_CELL_M = 0.05
_TIMING_SPREAD = 0.45  # of the logarithm of a command's delay
_BOTHER_S = 0.6  # the least that a command is taken to cost, or there would be no end of them
_MOST_LEGS = 10
_FAR_S = 1e4


class Skill(NamedTuple):
    delay_s: float  # that a command takes
    lead_s: float  # that the robot runs on meanwhile, counted at full pace
    start_s: float = 0.0  # that a command takes from a standstill, where the decoder is wary


class Runs(NamedTuple):
    """Each array has a last axis of strides."""

    states: np.ndarray  # the place and heading, as an index
    endings: np.ndarray  # how a run could end there: 0 by a command, 1 at a wall, 2 in the goal
    times_s: np.ndarray  # to get there; _FAR_S past the run's end


class Floor:
    """Runs across a course, which skirt the walls as the controller does."""

    def __init__(self, walls: tuple[Wall, ...], goal: Box, posture: PostureConfig) -> None:
        ends = np.reshape(walls, (-1, 2, 2)) @ [1, 1j]
        self._corner = complex(ends.real.min(), ends.imag.min())
        self._size = complex(np.ptp(ends.real), np.ptp(ends.imag))
        self._goal, self._posture = goal, posture
        points = self._grid(_ROOM_CELL_M)
        to_wall = np.full(len(points), complex(np.inf))
        for start, end in ends:
            nearest = start + ((points - start) / (end - start)).real.clip(0, 1) * (end - start)
            to_wall = np.where(abs(nearest - points) < abs(to_wall), nearest - points, to_wall)
        self._room_m = abs(to_wall) - BODY_RADIUS_M
        self._normals = np.exp(1j * np.angle(to_wall))
        headings_rad = np.arange(_HEADINGS) * tau / _HEADINGS
        self.all_runs = self.runs(self._grid(STRIDE_M)[:, None], headings_rad)

    def runs(self, starts: np.ndarray, headings_rad: Floats) -> Runs:
        posture, (x0, y0, x1, y1) = self._posture, self._goal
        at, aim = np.broadcast_arrays(starts, np.exp(1j * headings_rad))
        facing, time_s = aim, np.zeros(at.shape, np.float32)
        steepest = sin(_SKIRTS_RAD) if posture.skirt_walls else 0.0
        strides = []
        for _ in range(int(posture.max_run_m / STRIDE_M) + 1):
            room_m = self._room_m[self._cells(at, _ROOM_CELL_M)]
            ahead = self._cells(at + STRIDE_M * aim, _ROOM_CELL_M)
            free = self._room_m[ahead] >= np.minimum(GAP_M, room_m.clip(0) + _LEAVING_M)
            normal = self._normals[self._cells(at + _FEELER_M * aim, _ROOM_CELL_M)]
            slant = aim / normal
            way = np.where(free, aim, 1j * normal * np.sign(slant.imag + 1e-9))
            beside_m = self._room_m[self._cells(at + STRIDE_M * way, _ROOM_CELL_M)]
            skirts = (slant.real < steepest) & (beside_m > np.clip(room_m, 0.1, GAP_M) - 0.1)
            stuck = ~free & ~(skirts & ((way / facing).real > 0))
            home = (at.real > x0) & (at.real < x1) & (at.imag > y0) & (at.imag < y1)
            heading = np.round(np.angle(facing) * _HEADINGS / tau).astype(np.int32) % _HEADINGS
            state = self._cells(at, STRIDE_M) * _HEADINGS + heading
            strides.append((state, np.where(home, 2, stuck).astype(np.int8), time_s))
            turn_s = _SWERVE_COST * abs(np.angle(way / facing)) / posture.turn_rad_s
            time_s = np.where(stuck, _FAR_S, time_s + STRIDE_M / posture.speed_m_s + turn_s)
            at, facing, time_s = at + STRIDE_M * way, way, time_s.astype(np.float32)
            if time_s.min() >= _FAR_S and len(strides) > 2:
                break
        return Runs(*(np.stack(column, axis=-1) for column in zip(*strides, strict=True)))

    def _shape(self, cell_m: float) -> tuple[int, int]:
        return int(self._size.real / cell_m) + 1, int(self._size.imag / cell_m) + 1

    def _grid(self, cell_m: float) -> np.ndarray:
        columns, rows = np.indices(self._shape(cell_m)).reshape(2, -1) + 0.5
        return self._corner + cell_m * (columns + 1j * rows)

    def _cells(self, points: np.ndarray, cell_m: float) -> np.ndarray:
        (columns, rows), at = self._shape(cell_m), (points - self._corner) / cell_m
        column = np.minimum(np.maximum(at.real, 0), columns - 1).astype(np.int32)
        return column * rows + np.minimum(np.maximum(at.imag, 0), rows - 1).astype(np.int32)


class TimeToGoal:
    def __init__(self, floor: Floor, posture: PostureConfig, skill: Skill) -> None:
        self._floor, self._posture, self._skill = floor, posture, skill
        self.command_s = skill.delay_s + _BOTHER_S
        states, endings, _ = floor.all_runs
        self._choosing_s = np.full(states.shape[:2], _FAR_S, np.float32)
        fixed_s = self._fixed_s(floor.all_runs)
        for _ in range(_MOST_LEGS):
            forward_s = self._ends_s(states, endings, fixed_s).min(axis=-1)
            turns_s = [self._turns_s(forward_s, way)[..., 1:].min(axis=-1) for way in (1, -1)]
            self._choosing_s = (self.command_s + np.min(turns_s, axis=0)).astype(np.float32)

    def ends_s(self, at: Point, headings_rad: Floats) -> tuple[Floats, np.ndarray]:
        """Going forward: the time left if the run ended at each stride, and how it would end."""
        runs = self._floor.runs(np.array(complex(*at)), headings_rad)
        return self._ends_s(runs.states, runs.endings, self._fixed_s(runs)), runs.endings

    def turns_s(self, at: Point, heading_rad: float, way: int, count: int) -> Floats:
        """Turning: the time left if `right` were begun after each of `count` parts of a circle."""
        forward_s = self.ends_s(at, heading_rad + np.arange(count) * tau / count)[0].min(axis=-1)
        return self._turns_s(forward_s, way)[0]

    def _fixed_s(self, runs: Runs) -> np.ndarray:
        """A wall leads straight to the choice of a turn; a stop is a command short of it."""
        stop_s = 1.5 * self.command_s + self._skill.start_s
        return runs.times_s + np.float32(stop_s) * (runs.endings == 0)

    def _ends_s(self, states: np.ndarray, endings: np.ndarray, fixed_s: np.ndarray) -> Floats:
        return fixed_s + self._choosing_s.take(states) * (endings != 2)

    def _turns_s(self, forward_s: Floats, way: int) -> Floats:
        """From (..., headings) to (..., headings, parts turned before `right` is begun)."""
        count = forward_s.shape[-1]
        parts, part_s = np.arange(count), tau / count / self._posture.turn_rad_s
        delays_s = self._skill.lead_s * np.exp(_TIMING_SPREAD * _QUANTILES)
        shares = np.bincount(np.round(delays_s / part_s).astype(int) % count, minlength=count)
        spread = shares[way * (parts[:, None] - parts) % count] / len(delays_s)
        begun_s = self.command_s + forward_s @ spread.astype(np.float32)
        return begun_s[..., (parts[:, None] + way * parts) % count] + np.float32(part_s) * parts


_QUANTILES = np.array([NormalDist().inv_cdf((n + 0.5) / 60) for n in range(60)])
_floor = lru_cache(maxsize=1)(Floor)


@lru_cache(maxsize=32)
def time_to_goal(
    walls: tuple[Wall, ...], goal: Box, posture: PostureConfig, skill: Skill
) -> TimeToGoal:
    return TimeToGoal(_floor(walls, goal, posture), posture, skill)


class BackgroundPlanner:
    """`time_to_goal` for real time, where working one out would starve the motor link.

    It is done on another thread. Meanwhile the last one serves, and at first there is none.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "time_to_goal")
        self._coming: Future[TimeToGoal] | None = None
        self._last: TimeToGoal | None = None

    def __call__(
        self, walls: tuple[Wall, ...], goal: Box, posture: PostureConfig, skill: Skill
    ) -> TimeToGoal | None:
        if self._coming is None or self._coming.done():
            self._last = self._coming.result() if self._coming else None
            self._coming = self._thread.submit(time_to_goal, walls, goal, posture, skill)
        return self._last
