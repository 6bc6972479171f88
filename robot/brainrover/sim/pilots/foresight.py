"""What a practised posture driver knows: the time that is left from each place and heading.

Commands are slow and their timing is loose, so the quickest way is seldom the shortest: it has few
turns, aims where a miss costs little, and lets walls do the stopping. Value iteration finds it.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from math import tau
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from brainrover.config.control import PostureConfig
from brainrover.messages import Floats
from brainrover.sim.geometry import Point, Wall
from brainrover.sim.world import BODY_RADIUS_M

Box = tuple[float, float, float, float]

STRIDE_M = 0.25  # between the places that are thought about
_HEADINGS = 24
_BERTH_M, _LEAVING = 0.2, 0.3  # it stops this near a wall, unless it is leaving at this slope
_ROOM_CELL_M = 0.05
_TIMING_SPREAD = 0.45  # of the logarithm of a command's delay
_BOTHER_S = 1.0  # the least that a command is taken to cost, or there would be no end of them
_MOST_LEGS = 10
_FAR_S = 1e4


class Skill(NamedTuple):
    delay_s: float  # that a command takes
    lead_s: float  # that the robot runs on meanwhile, counted at full pace
    start_s: float = 0.0  # that a command takes from a standstill, where the decoder is wary


class Floor:
    """Straight runs across a course."""

    def __init__(self, walls: tuple[Wall, ...], goal: Box, run_m: float) -> None:
        ends = np.reshape(walls, (-1, 2, 2)) @ [1, 1j]
        self._corner = complex(ends.real.min(), ends.imag.min())
        self._size = complex(np.ptp(ends.real), np.ptp(ends.imag))
        self._goal = goal
        self.strides_m = np.arange(0, run_m + 1e-6, STRIDE_M)
        points = self._grid(_ROOM_CELL_M)
        self._room_m = np.full(len(points), np.inf)
        for start, end in ends:
            nearest = start + ((points - start) / (end - start)).real.clip(0, 1) * (end - start)
            self._room_m = np.minimum(self._room_m, np.abs(points - nearest) - BODY_RADIUS_M)
        places = self._grid(STRIDE_M)
        headings_rad = np.arange(_HEADINGS) * tau / _HEADINGS
        self.all_runs = self.runs(places[:, None], headings_rad)

    def runs(self, starts: np.ndarray, headings_rad: Floats) -> tuple[np.ndarray, np.ndarray]:
        """At each stride of each run: the state that it is in, and how the run could end there.

        The endings are 0 by a command, 1 at a wall, 2 in the goal, and 3 not at all.
        """
        points = starts[..., None] + np.exp(1j * headings_rad)[..., None] * self.strides_m
        room_m = self._room_m[self._cells(points, _ROOM_CELL_M)]
        least_m = np.minimum(_BERTH_M, room_m[..., :1].clip(0) + _LEAVING * self.strides_m)
        beyond = np.logical_or.accumulate((room_m < least_m) & (self.strides_m > 0), axis=-1)
        x0, y0, x1, y1 = self._goal
        x, y = points.real, points.imag
        endings = np.zeros(points.shape, np.int8)
        endings[..., :-1][beyond[..., 1:]] = 1
        endings[(x > x0) & (x < x1) & (y > y0) & (y < y1)] = 2
        endings[beyond] = 3
        facing = np.round(headings_rad * _HEADINGS / tau).astype(np.int32) % _HEADINGS
        return self._cells(points, STRIDE_M) * _HEADINGS + facing[..., None], endings

    def _shape(self, cell_m: float) -> tuple[int, int]:
        return int(self._size.real / cell_m) + 1, int(self._size.imag / cell_m) + 1

    def _grid(self, cell_m: float) -> np.ndarray:
        columns, rows = np.indices(self._shape(cell_m)).reshape(2, -1) + 0.5
        return self._corner + cell_m * (columns + 1j * rows)

    def _cells(self, points: np.ndarray, cell_m: float) -> np.ndarray:
        (columns, rows), at = self._shape(cell_m), (points - self._corner) / cell_m
        column, row = at.real.astype(np.int32), at.imag.astype(np.int32)
        return column.clip(0, columns - 1) * rows + row.clip(0, rows - 1)


class Foresight:
    def __init__(self, floor: Floor, posture: PostureConfig, skill: Skill) -> None:
        self._floor, self._posture, self._skill = floor, posture, skill
        self.command_s = skill.delay_s + _BOTHER_S
        states, endings = floor.all_runs
        self._choosing_s = np.full(states.shape[:2], _FAR_S, np.float32)
        fixed_s = self._fixed_s(endings)
        for _ in range(_MOST_LEGS):
            forward_s = self._ends_s(states, endings, fixed_s).min(axis=-1)
            turns_s = [self._turns_s(forward_s, way)[..., 1:].min(axis=-1) for way in (1, -1)]
            self._choosing_s = (self.command_s + np.min(turns_s, axis=0)).astype(np.float32)

    def ends_s(self, at: Point, headings_rad: Floats) -> tuple[Floats, np.ndarray]:
        """Going forward: the time left if the run ended at each stride, and how it would end."""
        states, endings = self._floor.runs(np.array(complex(*at)), headings_rad)
        return self._ends_s(states, endings, self._fixed_s(endings)), endings

    def turns_s(self, at: Point, heading_rad: float, way: int, count: int) -> Floats:
        """Turning: the time left if `right` were begun after each of `count` parts of a circle."""
        forward_s = self.ends_s(at, heading_rad + np.arange(count) * tau / count)[0].min(axis=-1)
        return self._turns_s(forward_s, way)[0]

    def _fixed_s(self, endings: np.ndarray) -> np.ndarray:
        """A wall leads straight to the choice of a turn; a stop is a command short of it."""
        stop_s = 1.5 * self.command_s + self._skill.start_s
        extra_s = np.array([stop_s, 0, 0, _FAR_S])
        driving_s = self._floor.strides_m / self._posture.speed_m_s
        return (driving_s + extra_s[endings]).astype(np.float32)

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
def foresight(
    walls: tuple[Wall, ...], goal: Box, posture: PostureConfig, skill: Skill
) -> Foresight:
    return Foresight(_floor(walls, goal, posture.max_run_m), posture, skill)


class Unhurried:
    """`foresight` for real time, where working one out would starve the motor link.

    It is done on another thread. Meanwhile the last one serves, and at first there is none.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "foresight")
        self._coming: Future[Foresight] | None = None
        self._last: Foresight | None = None

    def __call__(
        self, walls: tuple[Wall, ...], goal: Box, posture: PostureConfig, skill: Skill
    ) -> Foresight | None:
        if self._coming is None or self._coming.done():
            self._last = self._coming.result() if self._coming else None
            self._coming = self._thread.submit(foresight, walls, goal, posture, skill)
        return self._last
