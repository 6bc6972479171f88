"""Three HC-SR04s on the body's rim, fired in turn."""

from collections.abc import Iterator, Mapping
from math import asin, atan2, cos, degrees, hypot, inf, sin, tan
from random import Random

from brainrover.core.messages import SIDES, Echo, Ping, Side
from brainrover.core.physics import FACING_RAD, HALF_BEAM_RAD, SONAR_RANGE_M
from brainrover.sim.course import Thing
from brainrover.sim.geometry import Pose, Wall
from brainrover.sim.world import BODY_RADIUS_M, World

_SPREAD = tan(HALF_BEAM_RAD)
_TURN_S = 1 / 30
_MIN_M, _SILENT_M = 0.02, 6.0  # echoes fade away between its range and the second
_LOST = 0.02  # of the echoes from a wall that faces the sensor
# Sound glances off a smooth wall. Between these slants, measured at the beam's edge, the share of
# lost echoes climbs to its greatest.
_SLANT_DEG, _MOST_LOST = (10, 45), 0.9

Reflector = tuple[float, float]  # its range, and the chance that its echo is lost
_Part = tuple[Wall, bool, bool]  # of a wall, and whether each end is the wall's own


class SimSonars:
    def __init__(self, world: World, seed: int = 0) -> None:
        self.dead: set[Side] = set()
        """These answer no trigger."""
        self.frozen: set[Side] = set()
        """These are fired no more, so their last ping grows old."""
        self.lies: dict[Side, float | None] = {}
        """These always give this range, or no echo for None."""
        self.false_share = self.lost_share = 0.0
        """Of all pings, these give a stray echo from anywhere within a metre, or none at all."""
        self._world, self._rng = world, Random(f"sonars {seed}")
        self._pings = dict.fromkeys(SIDES, Ping(Echo.DEAD, None, -inf))
        self._fired = 0
        self._due_s = -inf
        self._seen: dict[Side, tuple[object, list[Reflector]]] = {}

    def fire(self, now_s: float) -> None:
        """Fire those whose turn has come."""
        self._due_s = max(self._due_s, now_s - 2.5 * _TURN_S)
        while self._due_s <= now_s:
            side = SIDES[self._fired % len(SIDES)]
            if side not in self.frozen:
                self._pings[side] = self._ping(side, now_s)
            self._fired += 1
            self._due_s += _TURN_S

    def read(self) -> Mapping[Side, Ping]:
        return dict(self._pings)

    def close(self) -> None:
        self.dead.update(SIDES)

    def _ping(self, side: Side, now_s: float) -> Ping:
        if side in self.dead:
            return Ping(Echo.DEAD, None, now_s)
        range_m = self.lies[side] if side in self.lies else self._first_echo_m(side)
        if range_m is None:
            return Ping(Echo.NONE, None, now_s)
        return (
            Ping(Echo.FAR, None, now_s)
            if range_m > SONAR_RANGE_M
            else Ping(Echo.HEARD, range_m, now_s)
        )

    def _first_echo_m(self, side: Side) -> float | None:
        """When the nearest echo is lost a farther one may be heard, which looks like free space."""
        world, spoiled = self._world, self.false_share + self.lost_share
        if spoiled and (luck := self._rng.random()) < spoiled:
            return self._rng.uniform(_MIN_M, 1.0) if luck < self.false_share else None
        scene = world.pose, world.walls, world.things
        if side not in self._seen or self._seen[side][0] != scene:
            askew_rad = world.build.askew_rad[side]
            self._seen[side] = scene, sorted(_reflectors(side, askew_rad, *scene))
        for range_m, lost in self._seen[side][1]:
            if self._rng.random() >= lost + max(0.0, range_m - SONAR_RANGE_M) / (
                _SILENT_M - SONAR_RANGE_M
            ):
                return max(_MIN_M, range_m + self._rng.gauss(0, 0.003 + 0.005 * range_m))
        return None


def _reflectors(
    side: Side, askew_rad: float, pose: Pose, walls: tuple[Wall, ...], things: tuple[Thing, ...]
) -> Iterator[Reflector]:
    """The nearest point of each thing, and of each wall that is not hidden, within the beam."""
    facing_rad = pose.heading_rad + FACING_RAD[side]
    x, y = pose.x_m + BODY_RADIUS_M * cos(facing_rad), pose.y_m + BODY_RADIUS_M * sin(facing_rad)
    c, s = cos(facing_rad + askew_rad), sin(facing_rad + askew_rad)
    # Most walls lie wholly beyond one of the beam's edges, which is quick to see.
    lx, ly, rx, ry = c * _SPREAD + s, s * _SPREAD - c, c * _SPREAD - s, s * _SPREAD + c
    left, right = x * lx + y * ly, x * rx + y * ry
    parts = []
    for x0, y0, x1, y1 in walls:
        if (x0 * lx + y0 * ly > left or x1 * lx + y1 * ly > left) and (
            x0 * rx + y0 * ry > right or x1 * rx + y1 * ry > right
        ):
            x0, y0, x1, y1 = x0 - x, y0 - y, x1 - x, y1 - y
            if part := _in_beam(x0 * c + y0 * s, y0 * c - x0 * s, x1 * c + y1 * s, y1 * c - x1 * s):
                parts.append(part)
    points = [point for part in parts for point in _echo_points(*part)]
    for thing in things:
        ahead, across = (thing.x_m - x) * c + (thing.y_m - y) * s, (thing.y_m - y) * c
        across -= (thing.x_m - x) * s
        centre_m = max(hypot(ahead, across), thing.radius_m + 1e-3)
        if abs(atan2(across, ahead)) < HALF_BEAM_RAD + asin(thing.radius_m / centre_m):
            share = 1 - thing.radius_m / centre_m
            points.append(
                (ahead * share, across * share, _LOST + 0.004 * centre_m / thing.radius_m)
            )
    for ahead, across, lost in points:
        if (range_m := hypot(ahead, across)) < _SILENT_M and not _hidden(ahead, across, parts):
            yield range_m, lost


def _hidden(x: float, y: float, parts: list[_Part]) -> bool:
    x, y = 0.999 * x, 0.999 * y  # so that a wall does not hide itself
    for (x0, y0, x1, y1), _, _ in parts:
        if (x * y0 - y * x0) * (x * y1 - y * x1) < 0:
            origin = x0 * y1 - y0 * x1
            if origin * (origin + x * (y0 - y1) + y * (x1 - x0)) < 0:
                return True
    return False


def _in_beam(x0: float, y0: float, x1: float, y1: float) -> _Part | None:
    """The part of a wall within a beam along the x axis."""
    first, last = 0.0, 1.0
    for sign in (1, -1):
        inside0, inside1 = x0 * _SPREAD + sign * y0, x1 * _SPREAD + sign * y1
        if inside0 <= 0 and inside1 <= 0:
            return None
        if inside0 < 0:
            first = max(first, inside0 / (inside0 - inside1))
        elif inside1 < 0:
            last = min(last, inside0 / (inside0 - inside1))
    if last - first < 1e-9:
        return None
    dx, dy = x1 - x0, y1 - y0
    part = Wall(x0 + first * dx, y0 + first * dy, x0 + last * dx, y0 + last * dy)
    return part, first == 0, last == 1


def _echo_points(part: Wall, *own_ends: bool) -> Iterator[tuple[float, float, float]]:
    """The wall's face, and its corners, which scatter a weak echo whatever the slant."""
    x0, y0, x1, y1 = part
    dx, dy = x1 - x0, y1 - y0
    along = min(1.0, max(0.0, -(x0 * dx + y0 * dy) / (dx * dx + dy * dy)))
    x, y = x0 + along * dx, y0 + along * dy
    slant_deg = degrees(atan2(abs(x * dx + y * dy), abs(x * dy - y * dx)))
    steep = min(1.0, max(0.0, (slant_deg - _SLANT_DEG[0]) / (_SLANT_DEG[1] - _SLANT_DEG[0])))
    yield x, y, _LOST + (_MOST_LOST - _LOST) * steep
    for own, (x, y) in zip(own_ends, ((x0, y0), (x1, y1)), strict=True):
        if own:
            yield x, y, min(1.0, 0.6 + 0.1 * hypot(x, y))
