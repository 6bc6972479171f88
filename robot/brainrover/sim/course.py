"""Courses. Each is a TOML file in `courses/`, and adding the file registers it."""

import tomllib
from collections.abc import Sequence
from itertools import pairwise
from math import radians
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pydantic import Field

from brainrover.config import Config
from brainrover.config.section import Section
from brainrover.core.errors import InputError
from brainrover.plugins.controller import CONTROLLERS
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.brain import Traits
from brainrover.sim.geometry import Point, Pose, Wall

_FOLDER = Path(__file__).with_name("courses")


class Thing(Section):
    """An upright cylinder on the floor."""

    x_m: float
    y_m: float
    radius_m: float = Field(0.03, gt=0)
    height_m: float = Field(0.12, gt=0)
    rgb: tuple[int, int, int] = (200, 40, 40)


class Furniture(Section):
    """A block on the floor. With no height it is a rug."""

    corners: tuple[Point, ...]
    height_m: float = Field(0.5, ge=0)
    rgb: tuple[int, int, int] = (120, 120, 120)
    soft: bool = False  # it gives no echo

    @property
    def sides(self) -> tuple[Wall, ...]:
        return segments((*self.corners, self.corners[0])) if self.height_m else ()


class Course(Section):
    name: str
    mission: str  # a key of MISSIONS
    # The paradigms for each controller, defaults first, besides those that name the course.
    drivers: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    time_limit_s: float
    layout: str = ""  # `module:function` that fills in the rest for each seed
    start: tuple[float, float, float] = (0, 0, 0)  # x, y and the heading in degrees
    walls: tuple[tuple[Point, ...], ...] = ()  # each a line through its points
    things: tuple[Thing, ...] = ()
    furniture: tuple[Furniture, ...] = ()
    marker: Point | None = None  # on a wall, where the printed one stands
    drops: tuple[tuple[Point, ...], ...] = ()  # convex outlines with no floor inside, as at a stair
    route: tuple[Point, ...] = ()  # the way that the wearer means to take
    goal: tuple[float, float, float, float] | None = None  # least x and y, greatest x and y
    settings: dict[str, dict[str, Any]] = Field(default_factory=dict)  # as in robot.toml
    wearer: dict[str, float] = Field(default_factory=dict)  # Traits of the synthetic wearer
    plain_wearer: bool = False  # under postures, it reacts to what it sees and plans nothing
    rough: bool = False  # the robot has no encoders, and the errors of `build.rough_build`

    @property
    def traits(self) -> Traits:
        return Traits(**self.wearer)

    @property
    def start_pose(self) -> Pose:
        return Pose(self.start[0], self.start[1], radians(self.start[2]))

    def laid_out(self, seed: int) -> "Course":
        return resolve_name(self.layout)(self, seed) if self.layout else self

    def roughened(self) -> "Course":
        return self.model_copy(update={"rough": True})

    def in_goal(self, x_m: float, y_m: float) -> bool:
        box = self.goal
        return box is not None and box[0] <= x_m <= box[2] and box[1] <= y_m <= box[3]

    def configure(self, config: Config) -> Config:
        """`config` with this course's settings, except where it has set its own."""
        own = config.model_dump(exclude_unset=True)
        tables = {name: table | own.get(name, {}) for name, table in self.settings.items()}
        if self.rough:
            tables["motors"] = (own | tables).get("motors", {}) | {"encoder_ticks_per_m": 0}
        return Config.model_validate(own | tables)


def segments(line: Sequence[Point]) -> tuple[Wall, ...]:
    return tuple(Wall(*start, *end) for start, end in pairwise(line))


def course_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_course(name: str) -> Course:
    if name not in course_names():
        raise InputError(f"There is no course {name!r}. Use one of {', '.join(course_names())}.")
    text = (_FOLDER / f"{name}.toml").read_text("utf-8")
    fields = tomllib.loads(text)
    drivers = fields.setdefault("drivers", {})
    for paradigm, described in PARADIGMS.items():
        for controller in described.controllers:
            if controller in CONTROLLERS and name in CONTROLLERS[controller].courses:
                drivers.setdefault(controller, []).append(paradigm)
    # The first that suits a paradigm is its default, as it is on the robot.
    fields["drivers"] = {each: drivers[each] for each in CONTROLLERS if each in drivers}
    return Course(name=name, **fields).laid_out(0)
