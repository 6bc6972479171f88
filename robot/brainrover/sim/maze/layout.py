"""A maze for each seed, with the path lengths and turns of Francis, Keran, Chetan and Krupa's.

Corridors are grown on a grid, backward from the room that holds the objects. The grid's rows and
columns then get widths of their own, so that nothing can count on a regular spacing.
"""

from cmath import phase, rect
from colorsys import hsv_to_rgb
from itertools import accumulate, groupby, pairwise, product
from math import degrees, radians
from random import Random

from brainrover.sim.course import Course, Thing
from brainrover.sim.geometry import Point

HUES_DEG = {"red": 356, "orange": 26, "yellow": 54, "green": 130, "blue": 218, "purple": 285}

_Cell = complex  # with whole parts
_WIDTH_M, _WIDTH_SPREAD = 0.5, 0.08
_PATH_M, _TURNS, _ENTRANCES = (3.0, 4.2), (2, 4), 3
_STEPS = (1, 1j, -1, -1j)
_ROOM = frozenset(complex(x, y) for x, y in product((-1, 0, 1), (0, 1, 2)))
_DOOR, _HALL = 0j, -1j  # the room's first cell, and the corridor's last
_REACH = 14  # no cell is farther from the door, in x or y
_OBJECT_RADIUS_M = 0.03


def lay_out(course: Course, seed: int) -> Course:
    rng = Random(f"maze {seed}")
    while True:
        grid, maze = _Grid(rng), _Maze(rng)
        if maze.grow() and all(_PATH_M[0] <= grid.length_m(p) <= _PATH_M[1] for p in maze.paths):
            break
    path = rng.choice(maze.paths)
    start = grid.middle(path[0]) + complex(rng.uniform(-0.03, 0.03), rng.uniform(-0.03, 0.03))
    heading_deg = degrees(phase(path[1] - path[0])) + rng.uniform(-6, 6)
    # The object is put down just ahead of where the robot started, as it faces out.
    mouth = grid.middle(path[0]) + 0.15 * (path[0] - path[1])
    laid = {
        "start": (start.real, start.imag, heading_deg),
        "walls": tuple((grid.corner(a), grid.corner(b)) for a, b in maze.walls()),
        "things": _objects(grid.middle(_DOOR), rng),
        "route": tuple(_point(grid.middle(cell)) for cell in path),
        "goal": (*_point(mouth - 0.25 - 0.25j), *_point(mouth + 0.25 + 0.25j)),
    }
    return course.model_copy(update=laid)


class _Maze:
    """A tree of cells, with the door at its root."""

    def __init__(self, rng: Random) -> None:
        self._rng = rng
        self._onward = {_HALL: _DOOR}  # each corridor cell's next toward the door
        self._outside: set[_Cell] = set()  # kept clear, before the entrances
        self.paths: list[list[_Cell]] = []  # from each entrance to the door

    def grow(self) -> bool:
        """False if it has built itself into a corner."""
        return all(
            any(add() for _ in range(40))
            for add in [self._add_entrance] * _ENTRANCES + [self._add_dead_end] * 3
        )

    def walls(self) -> list[tuple[_Cell, _Cell]]:
        """Straight runs, between the grid's crossings. A crossing goes by the cell up and right."""
        doors = {frozenset(pair) for pair in self._onward.items()}
        doors |= {frozenset((path[0], 2 * path[0] - path[1])) for path in self.paths}
        pieces: dict[tuple[complex, float], set[float]] = {}
        for cell, step in product([*self._onward, *_ROOM], _STEPS):
            pair = frozenset((cell, cell + step))
            if pair not in doors and not pair <= _ROOM:
                low = cell + step if step in (1, 1j) else cell
                line, at = ((1j, low.real), low.imag) if step.real else ((1, low.imag), low.real)
                pieces.setdefault(line, set()).add(at)
        runs = []
        for (along, level), places in pieces.items():
            origin = level * (1 if along == 1j else 1j)
            for _, group in groupby(enumerate(sorted(places)), lambda item: item[1] - item[0]):
                ats = [at for _, at in group]
                runs.append((origin + along * ats[0], origin + along * (ats[-1] + 1)))
        return sorted(runs, key=lambda run: [_point(end) for end in run])

    def _add_entrance(self) -> bool:
        trunk = self._way_from(self._branching_cell())
        length = self._rng.randint(7, 9) - len(trunk)
        if length < 2 or not (branch := self._walk(trunk, length)):
            return False
        path = branch + trunk
        out = path[0] - path[1]
        outside = {path[0] + out * complex(far, side) for far in (1, 2) for side in (-1, 0, 1)}
        turns = sum(a != b for a, b in pairwise(b - a for a, b in pairwise(path)))
        if not _TURNS[0] <= turns <= _TURNS[1] or outside & {*path, *self._onward, *_ROOM}:
            return False
        self._onward |= dict(pairwise(path))
        self._outside |= outside
        self.paths.append(path)
        return True

    def _add_dead_end(self) -> bool:
        trunk = self._way_from(self._branching_cell())
        branch = self._walk(trunk, self._rng.randint(1, 2))
        self._onward |= dict(pairwise(branch + trunk))
        return bool(branch)

    def _branching_cell(self) -> _Cell:
        return self._rng.choice([cell for path in self.paths for cell in path[1:-1]] or [_HALL])

    def _way_from(self, cell: _Cell) -> list[_Cell]:
        return [cell] if cell == _DOOR else [cell, *self._way_from(self._onward[cell])]

    def _walk(self, trunk: list[_Cell], length: int) -> list[_Cell]:
        """New cells that lead to the trunk's first; none if the walk ran into something."""
        way = trunk
        for _ in range(length):
            cell = way[0] + (way[0] - way[1]) * self._rng.choice((1, 1, 1j, -1j))
            if cell in {*way, *self._onward, *_ROOM, *self._outside}:
                return []
            way = [cell, *way]
        return way[:length]


class _Grid:
    def __init__(self, rng: Random) -> None:
        def lines() -> list[float]:
            spreads = (rng.uniform(-1, 1) * _WIDTH_SPREAD for _ in range(2 * _REACH + 2))
            at_m = list(accumulate(_WIDTH_M * (1 + spread) for spread in spreads))
            return [line_m - at_m[_REACH] for line_m in at_m]

        self._xs_m, self._ys_m = lines(), lines()

    def corner(self, cell: _Cell) -> Point:
        return self._xs_m[round(cell.real) + _REACH], self._ys_m[round(cell.imag) + _REACH]

    def middle(self, cell: _Cell) -> complex:
        return (complex(*self.corner(cell)) + complex(*self.corner(cell + 1 + 1j))) / 2

    def length_m(self, path: list[_Cell]) -> float:
        return sum(abs(self.middle(b) - self.middle(a)) for a, b in pairwise(path))


def _objects(door: complex, rng: Random) -> tuple[Thing, ...]:
    """One of each colour, in a ragged arc. No two are quite alike in size or shade."""
    things = []
    for index, hue_deg in enumerate(rng.sample(list(HUES_DEG.values()), len(HUES_DEG))):
        bearing_deg = 90 + 19 * (index - (len(HUES_DEG) - 1) / 2) + rng.uniform(-2, 2)
        at = door + rect(rng.uniform(0.62, 0.78), radians(bearing_deg))
        hue = (hue_deg + rng.uniform(-5, 5)) % 360 / 360
        red, green, blue = hsv_to_rgb(hue, rng.uniform(0.8, 0.95), rng.uniform(170, 235))
        things.append(
            Thing(
                x_m=at.real,
                y_m=at.imag,
                radius_m=_OBJECT_RADIUS_M * rng.uniform(0.95, 1.05),
                height_m=rng.uniform(0.1, 0.14),
                rgb=(round(red), round(green), round(blue)),
            )
        )
    return tuple(things)


def _point(at: complex) -> Point:
    return at.real, at.imag
