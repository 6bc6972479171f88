"""Two furnished rooms for each seed. Points are complex numbers, and the living room is at 0."""

from cmath import phase, rect
from colorsys import hsv_to_rgb
from math import degrees, pi
from random import Random

from brainrover.sim.course import Course, Furniture, Thing
from brainrover.sim.geometry import Point
from brainrover.sim.maze.layout import HUES_DEG

Rgb = tuple[int, int, int]

_WALL_M = 0.1
_GANGWAY_M = 0.55  # left between any two pieces, as it is for the people who live there
_BESIDE_CAN_M = 0.4
_LEG_RADIUS_M, _CAN_RADIUS_M = 0.018, 0.03
_HOME_M = 0.55  # half the side of the square before the marker that counts as home
_TRIES = 60


class _Crowded(Exception):
    """A piece found no place."""


def lay_out(course: Course, seed: int, hue_deg: float = HUES_DEG["red"]) -> Course:
    """The first of the `things` is the wanted one. Its hue changes nothing but colours."""
    rng = Random(f"home {seed}")
    while True:
        try:
            return course.model_copy(update=_Home(rng, hue_deg).furnish())
        except _Crowded:
            continue


class _Home:
    def __init__(self, rng: Random, hue_deg: float) -> None:
        self._rng, self._hue_deg = rng, hue_deg
        size = complex(rng.uniform(4.4, 5.6), rng.uniform(3.8, 4.6))
        self._living = 0j, size
        self._second = complex(size.real + _WALL_M), size + _WALL_M + rng.uniform(3.0, 4.0)
        self._door = complex(size.real + _WALL_M / 2, rng.uniform(0.8, size.imag - 0.8))
        self._taken = [(self._door, 0.35)]  # circles
        self._pieces: list[Furniture] = []
        self._things: list[Thing] = []

    def furnish(self) -> dict[str, object]:
        rng, living, second = self._rng, self._living, self._second
        marker, out = self._by_wall(living, 0.0, 1.0, walls=(1, 1j, -1j))
        start = marker + 0.6 * out
        if abs(start - self._door) < 2.5:
            raise _Crowded
        chair = marker + out * complex(0.3, rng.choice((-0.6, 0.6)))
        self._legs(chair, out, 0.42 + 0.42j, 0.45)
        self._taken += [(start, 0.2), (chair, 0.3)]
        self._against_wall(living, 0.85 + 1.8j, 0.8, self._dull(), soft=True)
        self._against_wall(second, 0.35 + 0.9j, 1.8, self._dull())
        flat = rng.choice((living, second))
        self._against_wall(flat, complex(0.03, rng.uniform(0.5, 0.9)), 0.6, self._vivid())
        table = self._free_place(living, 0.55, 0.55)
        self._legs(table, self._any_way(), 0.9 + 0.55j, 0.45)
        for room in (living, second):
            size = complex(rng.uniform(0.35, 0.5), rng.uniform(0.4, 0.8))
            middle = self._free_place(room, abs(size) / 2, abs(size) / 2)
            self._box(middle, self._any_way(), size, rng.uniform(0.35, 0.8), self._dull())
        self._legs(self._free_place(second, 0.3, 0.3), self._any_way(), 0.42 + 0.42j, 0.45)
        others = [
            hue for hue in HUES_DEG.values() if abs((hue - self._hue_deg + 180) % 360 - 180) > 45
        ]
        cans = [self._can(second, self._hue_deg)]
        for index, room in enumerate((second, second, living)):
            cans.append(self._can(room, others[index]))
        rug = complex(
            rng.uniform(1.2, living[1].real - 1.2), rng.uniform(1.2, living[1].imag - 1.2)
        )
        self._box(rug, self._any_way(), 0.8 + 1.3j, 0.0, self._vivid())
        home = marker + (_HOME_M - 0.05) * out
        return {
            "start": (*_point(start), degrees(phase(out)) + rng.uniform(-40, 40)),
            "walls": self._walls(),
            "furniture": tuple(self._pieces),
            "things": (*cans, *self._things),
            "marker": _point(marker),
            "route": ((cans[0].x_m, cans[0].y_m),),
            "goal": (*_point(home - _HOME_M * (1 + 1j)), *_point(home + _HOME_M * (1 + 1j))),
        }

    def _walls(self) -> tuple[tuple[Point, ...], ...]:
        (right, top), half_m = _point(self._second[1]), self._rng.uniform(0.4, 0.46)
        near, far = self._living[1].real, self._second[0].real
        low, high = self._door.imag - half_m, self._door.imag + half_m
        return (
            ((0, 0), (right, 0), (right, top), (0, top), (0, 0)),
            ((near, 0), (near, low), (far, low), (far, 0)),
            ((near, top), (near, high), (far, high), (far, top)),
        )

    def _by_wall(
        self,
        room: tuple[complex, complex],
        out_m: float,
        ends_m: float,
        walls: tuple[complex, ...] = (1, -1, 1j, -1j),
    ) -> tuple[complex, complex]:
        """A place this far out from a wall and from its ends, and the way that the wall faces."""
        out, size = complex(self._rng.choice(walls)), room[1] - room[0]
        depth_m, length_m = (size.real, size.imag) if out.real else (size.imag, size.real)
        along_m = self._rng.uniform(-1, 1) * (length_m / 2 - ends_m)
        return room[0] + size / 2 + out * complex(out_m - depth_m / 2, along_m), out

    def _against_wall(
        self,
        room: tuple[complex, complex],
        size: complex,
        height_m: float,
        rgb: Rgb,
        soft: bool = False,
    ) -> None:
        for _ in range(_TRIES):
            askew_rad = self._rng.uniform(-0.35, 0.35) * (soft or size.real > 0.1)
            out_m = 0.02 + size.real / 2 + abs(askew_rad) * size.imag / 2
            middle, out = self._by_wall(room, out_m, size.imag / 2 + 0.2)
            facing, radius_m = out * rect(1, askew_rad), max(0.6 * size.real, 0.15)
            reach = 1j * facing * (size.imag / 2 - 0.6 * radius_m)
            if self._claim([middle - reach, middle, middle + reach], radius_m, _GANGWAY_M):
                return self._box(middle, facing, size, height_m, rgb, soft)
        raise _Crowded

    def _free_place(
        self,
        room: tuple[complex, complex],
        radius_m: float,
        from_wall_m: float,
        gap_m: float = _GANGWAY_M,
    ) -> complex:
        low, high = room[0] + from_wall_m * (1 + 1j), room[1] - from_wall_m * (1 + 1j)
        for _ in range(_TRIES):
            at = complex(*map(self._rng.uniform, _point(low), _point(high)))
            if self._claim([at], radius_m, gap_m):
                return at
        raise _Crowded

    def _claim(self, middles: list[complex], radius_m: float, gap_m: float) -> bool:
        if any(abs(at - to) < radius_m + r + gap_m for at in middles for to, r in self._taken):
            return False
        self._taken += [(at, radius_m) for at in middles]
        return True

    def _box(
        self,
        middle: complex,
        facing: complex,
        size: complex,
        height_m: float,
        rgb: Rgb,
        soft: bool = False,
    ) -> None:
        corners = tuple(map(_point, _corners(middle, facing, size)))
        self._pieces.append(Furniture(corners=corners, height_m=height_m, rgb=rgb, soft=soft))

    def _legs(self, middle: complex, facing: complex, size: complex, height_m: float) -> None:
        rgb = self._dull()
        self._things += [
            Thing(x_m=at.real, y_m=at.imag, radius_m=_LEG_RADIUS_M, height_m=height_m, rgb=rgb)
            for at in _corners(middle, facing, size)
        ]

    def _can(self, room: tuple[complex, complex], hue_deg: float) -> Thing:
        rng, at = self._rng, self._free_place(room, _CAN_RADIUS_M, _BESIDE_CAN_M, _BESIDE_CAN_M)
        return Thing(
            x_m=at.real,
            y_m=at.imag,
            radius_m=_CAN_RADIUS_M * rng.uniform(0.95, 1.05),
            height_m=rng.uniform(0.1, 0.14),
            rgb=self._vivid(hue_deg),
        )

    def _any_way(self) -> complex:
        return rect(1, self._rng.uniform(0, 2 * pi))

    def _vivid(self, hue_deg: float | None = None) -> Rgb:
        """The wanted colour, unless another is given."""
        rng, hue_deg = self._rng, self._hue_deg if hue_deg is None else hue_deg
        return _rgb(hue_deg + rng.uniform(-5, 5), rng.uniform(0.8, 0.95), rng.uniform(170, 235))

    def _dull(self) -> Rgb:
        rng = self._rng
        return _rgb(rng.choice((25, 35, 100, 215)), rng.uniform(0.1, 0.4), rng.uniform(60, 190))


def _rgb(hue_deg: float, saturation: float, value: float) -> Rgb:
    red, green, blue = hsv_to_rgb(hue_deg % 360 / 360, saturation, value)
    return round(red), round(green), round(blue)


def _corners(middle: complex, facing: complex, size: complex) -> list[complex]:
    halves = size / 2, -size.conjugate() / 2, -size / 2, size.conjugate() / 2
    return [middle + facing * half for half in halves]


def _point(at: complex) -> Point:
    return at.real, at.imag
