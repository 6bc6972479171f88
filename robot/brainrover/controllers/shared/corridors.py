"""Driving down the middle of a corridor, to the middle of the next place where its walls change."""

from collections import deque
from collections.abc import Callable, Collection
from math import inf, radians, sqrt, tan

from brainrover.controllers.shared.position import Position
from brainrover.core.messages import SIDES, Echo, Ping, Side, Sound
from brainrover.core.physics import COAST_S, HALF_BEAM_RAD
from brainrover.navigation.echoes import AGREE_M, nearest_agreed
from brainrover.navigation.moves import GiveUp, Mover, Steps

_CORNER_RAD = radians(40)
_CENTRING_PER_M, _MOST_SLANT_RAD = 3.0, radians(10)
# In corridor widths, from the robot's middle.
_SIDE_WALL, _FRONT_WALL, _CORNER, _SLACK = 0.85, 0.8, 1.25 / sqrt(2), 0.3
_LENGTH_ERROR = 0.05
_LONGEST_M = 15.0
_VOUCH_M = 1.5  # beyond this, a wall's echo is lost too often to say that none is there
_NEW_THING_M = 0.15
_PATIENCE_S = 30.0


class Corridor:
    """One stretch of driving. Distances are along it, from the place where it began."""

    def __init__(self, mover: Mover[Position]) -> None:
        self._mover, self._position = mover, mover.position
        self._width_m = mover.config.shared.corridor_width_m
        self._radius_m = mover.config.safety.body_radius_m
        self._wall_ends_m: dict[Side, float] = {}  # as far as each side's wall has been heard
        self._fronts_m = deque[float](maxlen=7)
        self._free_to_m = -inf  # the front sonar has heard right through to here

    def explore(self, called_back: Callable[[], bool]) -> Steps[tuple[Side, ...]]:
        """Go to the next corner, junction or dead end, and find which sides are open there."""
        mover, width_m = self._mover, self._width_m
        # The first half width is the place that is being left, whose openings are known.
        begin_m = width_m / 2

        def middle_m() -> float:
            if called_back():
                return -inf
            ends_m = (self._wall_ends_m.get(side, -inf) for side in ("left", "right"))
            return max(begin_m, min(ends_m)) + width_m / 2

        while True:
            yield from self._follow(middle_m)
            if called_back():
                return ()
            around_m = yield from mover.listen()
            begin_m = self._position.along_m - width_m / 4
            if around_m["front"] > _FRONT_WALL * width_m:
                ways = self._open_sides(around_m)
                if ways != ("front",):
                    return ways
            elif self._position.along_m + around_m["front"] < self._free_to_m - _NEW_THING_M:
                yield from self._wait_for_way()
            else:
                return self._open_sides(around_m)

    def retrace(self, length_m: float, openings: Collection[Side]) -> Steps[None]:
        """Go back to a place that is known: about this far off, with openings on these sides."""
        width_m = self._width_m
        slack_m = _SLACK * width_m + _LENGTH_ERROR * length_m

        def middle_m() -> float:
            middles_m = (self._wall_ends_m.get(side, -inf) + width_m / 2 for side in openings)
            found_m = min((m for m in middles_m if m > length_m - slack_m), default=length_m)
            if found_m > length_m + slack_m + width_m / 2:
                raise GiveUp("It has lost its way back. Carry it to the start.")
            return found_m

        while True:
            yield from self._follow(middle_m)
            if self._position.along_m > length_m - slack_m - width_m / 4:
                return
            if (yield from self._mover.listen())["front"] < _FRONT_WALL * width_m:
                yield from self._wait_for_way()

    def _open_sides(self, around_m: dict[Side, float]) -> tuple[Side, ...]:
        walls = {"front": _FRONT_WALL, "left": _SIDE_WALL, "right": _SIDE_WALL}
        return tuple(side for side in SIDES if around_m[side] > walls[side] * self._width_m)

    def _follow(self, middle_m: Callable[[], float]) -> Steps[None]:
        mover, position = self._mover, self._position
        self._fronts_m.clear()
        while True:
            for side, ping in mover.echoes.fresh.items():
                self._hear(side, ping)
            coast_m = COAST_S * mover.senses.odometry.speed_m_s
            to_go_m = self._stop_m(middle_m()) - position.along_m - coast_m
            if to_go_m < 0.005:
                return
            if position.along_m > _LONGEST_M:
                raise GiveUp("This corridor never ends. Check that the wheels turn and grip.")
            slant_rad = -_CENTRING_PER_M * position.offset_m
            slant_rad = min(max(slant_rad, -_MOST_SLANT_RAD), _MOST_SLANT_RAD)
            if not (yield from mover.advance(to_go_m, slant_rad)):
                if (yield from mover.work_free()):
                    position.recentre()
                self._fronts_m.clear()

    def _stop_m(self, middle_m: float) -> float:
        """Where a wall ahead and an opening agree on the middle, each corrects the other."""
        by_front_m = nearest_agreed(list(self._fronts_m)[-4:]) - self._width_m / 2
        if abs(by_front_m - middle_m) < _SLACK * self._width_m / 2:
            return (by_front_m + middle_m) / 2
        return min(by_front_m, middle_m)

    def _hear(self, side: Side, ping: Ping) -> None:
        mover = self._mover
        if abs(self._position.heading_rad) > 1.3 * HALF_BEAM_RAD or ping.echo is Echo.NONE:
            return
        since_m = mover.senses.odometry.speed_m_s * (mover.senses.time_s - ping.time_s)
        along_m, range_m = self._position.along_m - since_m, ping.range_m or inf
        if side == "front":
            self._fronts_m.append(along_m + self._radius_m + range_m)
            if len(self._fronts_m) == self._fronts_m.maxlen:
                heard_m = min(sorted(self._fronts_m)[1], along_m + _VOUCH_M)
                self._free_to_m = max(self._free_to_m, heard_m)
            return
        before_m = list(mover.echoes.ranges_m[side])[-3:-1]
        confirmed = any(abs(range_m - other_m) < AGREE_M for other_m in before_m)
        if confirmed and self._radius_m + range_m < _SIDE_WALL * self._width_m:
            self._position.hear_wall(side, range_m, since_m)
            self._wall_ends_m[side] = along_m - range_m * tan(HALF_BEAM_RAD)

    def _wait_for_way(self) -> Steps[None]:
        """Something stands where the way was free: that is no dead end, and it may be moved."""
        mover, clear = self._mover, 0
        state, until_s = mover.state, mover.busy_s + _PATIENCE_S
        mover.state = "waiting: something is in the way"
        mover.play(Sound.REJECTED)
        while clear < 2:  # so that the hand that moves it is gone too
            if mover.busy_s > until_s:
                raise GiveUp("Something is in the way. Move it, and carry the robot to the start.")
            front_m = (yield from mover.listen())["front"]
            clear = clear + 1 if front_m > _FRONT_WALL * self._width_m else 0
        mover.state = state


def is_between_walls(mover: Mover[Position]) -> Steps[bool]:
    around_m = yield from mover.listen()
    return around_m["left"] + around_m["right"] < 1.3 * mover.config.shared.corridor_width_m


def is_crossroads(mover: Mover[Position]) -> Steps[bool]:
    """With three sides open, only the two far corners tell a crossroads from open floor."""
    glances: tuple[tuple[float, Side], ...] = (_CORNER_RAD, "right"), (-_CORNER_RAD, "left")
    for heading_rad, side in glances:
        yield from mover.face(heading_rad)
        around_m = yield from mover.listen()
        if min(around_m["front"], around_m[side]) < _CORNER * mover.config.shared.corridor_width_m:
            return True
    return False
