"""Finding a way by itself across open floor: to an object, and back to the marker."""

from cmath import phase, rect
from collections.abc import Callable, Iterator, Sequence
from math import inf, radians, tau

import numpy as np

from brainrover.core.messages import Frame
from brainrover.navigation.bearings import Bearings
from brainrover.navigation.moves import GiveUp, Mover, Place, Steps
from brainrover.navigation.planning import Cells, Grid
from brainrover.plugins.controller import Plan
from brainrover.vision.marker import find_marker

_CELL_M, _MARGIN_M, _MOST_CELLS = 0.07, 2.0, 160
# What a metre costs, besides 1: off the way that it came, close to something, and through it.
_OFF_TRAIL, _CLOSE, _THROUGH = 1.5, 8.0, 150.0
_TRAIL_M, _LEAST_GAP_M, _LIKED_GAP_M = 0.6, 0.07, 0.3
_PLAN_EVERY_S, _STEPS_AHEAD = 0.8, 5
_PIVOT_RAD, _SIDE_RAD, _STOP_M = 0.6, 0.8, 0.08
_PATIENCE_S, _GAIN_M = 30.0, 0.25  # it gives up unless it reaches new floor this often
_SPARE_S, _SPARE_SHARE = 40.0, 2.5
_AT_START_M, _HOME_M = 0.5, 0.65
_TRUSTED_M = 1.0  # from nearer, what the arm carries hides the marker
_TRIES, _GLANCE_S = 3, 0.5
_OVERLAP_RAD, _SEARCH_M = radians(20), 1.3
_LOST = "It cannot find the marker. Drive it home, and check that the marker is in plain view."
_OUT_OF_SIGHT = "It has lost sight of where it was going. Drive it on from here."
_NO_WAY = "It cannot find a way through. Drive it on from here."


class Goal:
    """A place to go to, which is corrected whenever a picture shows it."""

    def __init__(self, at: complex, find: Callable[[Frame], list[complex]] | None = None) -> None:
        self.at, self._find = at, find
        self.seen_from_m = inf

    def watch(self, bearings: Bearings) -> bool:
        """Whether this tick's picture, if there is one, shows it."""
        if not (self._find and bearings.frame and (seen := self._find(bearings.frame))):
            return False
        self.at = min(seen, key=lambda at: abs(at - self.at))
        self.seen_from_m = abs(self.at - bearings.reckoning.at)
        return True


class Homing:
    def __init__(self, mover: Mover[Place], bearings: Bearings) -> None:
        self._mover, self._bearings, self._place = mover, bearings, bearings.reckoning

    def go_to(self, goal: Goal, short_m: float) -> Steps[None]:
        """It ends facing the goal, which it has seen from near."""
        mover = self._mover
        for _ in range(_TRIES):
            arrived = yield from self._travel(goal, short_m)
            yield from mover.face(phase(goal.at - self._place.at))
            seen = (yield from self._glance(goal)) or goal.seen_from_m < short_m + _TRUSTED_M
            if not (seen or (yield from self._look_round(goal))):
                raise GiveUp(_OUT_OF_SIGHT)
            if abs(goal.at - self._place.at) < short_m + _GAIN_M / 2:
                return (yield from mover.face(phase(goal.at - self._place.at)))
            if not arrived:
                break
        raise GiveUp(_NO_WAY)

    def go_home(self, marker_at: complex | None = None) -> Steps[None]:
        """It ends facing the marker, with room before it to put something down."""
        marker = Goal(marker_at or 0j, self._markers_in)
        if marker_at is None:
            yield from self._find(marker)
        yield from self.go_to(marker, _HOME_M)

    def _find(self, marker: Goal) -> Steps[None]:
        """Go back along the trail until the marker shows, and search round the trail's start."""
        trail = list(self._bearings.trail)
        stops = [trail[0], *(trail[0] + _SEARCH_M * 1j**quarter for quarter in range(4))]
        for stop in sorted(stops, key=lambda at: (at != trail[0], abs(at - self._place.at)))[:3]:
            yield from self._travel(Goal(stop), _AT_START_M, marker, trail)
            if marker.seen_from_m < inf or (yield from self._look_round(marker)):
                return
            trail = []
        raise GiveUp(_LOST)

    def _markers_in(self, frame: Frame) -> list[complex]:
        config = self._mover.config
        seen = find_marker(frame.bgr, config.shared, config.sweep.marker_m)
        return [self._bearings.place_of(seen, frame)] if seen else []

    def _glance(self, goal: Goal) -> Steps[bool]:
        until_s = self._mover.busy_s + _GLANCE_S
        while self._mover.busy_s < until_s:
            yield self._mover.plan()
            if goal.watch(self._bearings):
                return True
        return False

    def _look_round(self, goal: Goal) -> Steps[bool]:
        mover, start_rad = self._mover, self._place.heading_rad
        stops = int(tau / (radians(mover.config.shared.camera_view_deg) - _OVERLAP_RAD)) + 1
        for stop in range(stops):
            yield from mover.face(start_rad + stop * tau / stops)
            if (yield from self._glance(goal)):
                return True
        return False

    def _travel(
        self, goal: Goal, short_m: float, until: Goal | None = None, trail: Sequence[complex] = ()
    ) -> Steps[bool]:
        """Round what it knows of, near a `trail`, or until it sees another goal.

        False if it finds no way in time.
        """
        mover, place, bearings = self._mover, self._place, self._bearings
        way = np.array([goal.at, place.at, *trail])
        span_m = max(np.ptp(way.real), np.ptp(way.imag)) + 2 * _MARGIN_M
        grid = Grid(way, _MARGIN_M, max(_CELL_M, span_m / _MOST_CELLS))
        open_floor = np.ones(grid.shape, np.float32)
        if trail:
            open_floor += _OFF_TRAIL * np.minimum(grid.distances_m(way) / _TRAIL_M, 1)
        length_m = max(abs(goal.at - place.at), float(abs(np.diff(way[2:])).sum()))
        until_s = mover.busy_s + _SPARE_S + _SPARE_SHARE * length_m / mover.config.shared.speed_m_s
        been, gained_s, planned_s = [place.at], mover.busy_s, -inf
        planning, to_go = None, None
        steps: Iterator[Plan] = iter(())
        while abs(goal.at - place.at) > short_m and not (until and until.watch(bearings)):
            goal.watch(bearings)
            if min(abs(place.at - was) for was in been) > _GAIN_M:
                been, gained_s = [*been, place.at], mover.busy_s
            if mover.busy_s > min(until_s, gained_s + _PATIENCE_S):
                return False
            if planning is None and mover.busy_s - planned_s > _PLAN_EVERY_S:
                planning, planned_s = self._plan(grid, open_floor, goal.at, short_m), mover.busy_s
            if planning and (done := next(planning)) is not None:
                planning, to_go = None, done
            if to_go is None:
                yield mover.plan()
                continue
            if (plan := next(steps, None)) is None:
                steps = self._follow(grid.descend(to_go, place.at, _STEPS_AHEAD)[-2:].mean())
                plan = next(steps, None) or mover.plan()
            yield plan
        return True

    def _follow(self, point: complex) -> Steps[None]:
        """One tick toward the point, or a turn on the spot to face it."""
        mover, place, around = self._mover, self._place, self._bearings.around
        off_rad = phase((point - place.at) / rect(1, place.heading_rad))
        free_m = float(around.free_m(np.array([place.heading_rad]), _LEAST_GAP_M / 2, 1.0)[0])
        if abs(off_rad) > (_PIVOT_RAD / 3 if free_m < 2 * _STOP_M else _PIVOT_RAD):
            yield from mover.face(place.heading_rad + off_rad)
        elif free_m < _STOP_M or not (
            yield from mover.advance(free_m / 2, place.heading_rad + off_rad)
        ):
            around.refuse()
            yield from mover.wait(_PLAN_EVERY_S)

    def _plan(
        self, grid: Grid, open_floor: Cells, goal: complex, short_m: float
    ) -> Iterator[Cells | None]:
        radius_m = self._mover.config.safety.body_radius_m
        gaps_m = grid.distances_m(self._bearings.around.points) - radius_m
        close = ((_LIKED_GAP_M - gaps_m) / (_LIKED_GAP_M - _LEAST_GAP_M)).clip(0)
        costs = open_floor + _CLOSE * close**2 + _THROUGH * (gaps_m < 0)
        # It ends on this side of the goal, for the floor behind a wall is unknown and seems free.
        side_rad = phase(self._place.at - goal) + np.linspace(-_SIDE_RAD, _SIDE_RAD, 30)
        return grid.spread(goal + (short_m - 2 * grid.cell_m) * np.exp(1j * side_rad), costs)
