"""A controller: its description, what it is given each tick, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, Protocol

from brainrover.config import Config
from brainrover.core.devices import ArmPose, Camera
from brainrover.core.errors import InputError
from brainrover.core.messages import STILL, Box, Intent, Motion, Odometry, Ping, Side, Sound
from brainrover.plugins.expectation import Expected
from brainrover.plugins.paradigm import find_paradigm
from brainrover.plugins.registry import Registry


@dataclass(frozen=True, slots=True)
class Senses:
    time_s: float
    pings: Mapping[Side, Ping]  # raw
    clear_m: Mapping[Side, float | None]  # the gate's cautious view; None for a silent sonar
    odometry: Odometry
    blocked: str = ""  # why the gate refused the last plan's motion, if it did
    arm_ready: bool = False  # the arm has reached the last plan's goal
    camera: Camera | None = None
    by_eeg: bool = True  # the intents come from the decoder, not the API
    listening: bool = False  # a code frame or selection is under way
    evidence: float = 0.0  # how far the decoder has come toward its likeliest command, from 0 to 1
    guards: tuple[str, ...] = ()  # the bumpers and cliff sensors that are tripped


@dataclass(frozen=True, slots=True)
class Plan:
    state: str  # in a few plain words, for the console
    motion: Motion = STILL
    waiting: bool = False  # idle until a command comes, so a frame or selection may start
    expects: Expected = None  # makes an imagery decoder eager for these commands, or wary if empty
    offer: str | None = None  # the way that the eye-closure switch would pick now
    choices: tuple[str, ...] = ()  # the open ways, at a junction
    arm: tuple[ArmPose, bool] | None = None  # pose and grip
    sounds: tuple[Sound, ...] = ()  # once each, including ACCEPTED or REJECTED for an intent
    finished: str = ""  # the job is done: disarm, and say this
    failed: str = ""  # it cannot go on: disarm with this as the fault
    by_switch: bool = False  # one switch drives it, so `switch` reaches it as it is
    marked: Box | None = None  # what is on offer, in the camera's picture


class Controller(Protocol):
    @property
    def commands(self) -> tuple[str, ...]:
        """The commands that it understands."""

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        """Called every tick while armed. Ticks are 8 to 50 ms apart."""

    def halt(self) -> None:
        """The robot was disarmed: forget any motion, so that arming again does not resume it."""


@dataclass(frozen=True)
class ControllerKind:
    create: Callable[[Config, str], Controller]  # from the settings and the paradigm's name
    sim_strategy: Callable[..., Any] | None = None  # what the simulated wearer wants under it
    courses: tuple[str, ...] = ()  # that it can drive in the simulator; `run --sim` takes the first
    needs_camera: bool = False
    # Where it brings an object of the chosen colour, if it can fetch one.
    fetches: Literal["", "to_start", "to_marker"] = ""
    order: int = 100  # in lists
    # A new robot.toml names it. With a paradigm that it does not suit, it then acts as `auto`.
    for_new_robots: bool = False
    about: str = ""  # one sentence, for the wearer who chooses it
    needs_side_sonars: bool = False
    by_switch: bool = False  # the command `switch` is all that it needs, so a key can drive it
    sim_plans: bool = False  # its simulated wearer plans ahead, unless the course wants a plain one


CONTROLLERS: Registry[ControllerKind] = Registry("controller", ControllerKind)


def controller_name(config: Config, paradigm: str) -> str:
    name, suited = config.driving.controller, find_paradigm(paradigm).controllers
    unsuited = name not in suited and not config.key.is_switch  # a key needs no paradigm
    if name == "auto" or (unsuited and name == starting_controller()):
        return suited[0]
    return name


@cache
def starting_controller() -> str:
    """The one that a newly set-up robot has."""
    return next(name for name, kind in CONTROLLERS.items() if kind.for_new_robots)


def find_controller(name: str) -> ControllerKind:
    return CONTROLLERS.find(name, where=" (driving.controller)")


def sonars_lacking(name: str, config: Config) -> str:
    """Why this robot cannot use that controller; empty if it can."""
    if not (config.sonars.absent and name in CONTROLLERS and CONTROLLERS[name].needs_side_sonars):
        return ""
    return (
        f"{config.sonars.lack}, and the {name} controller needs one at each side. "
        "Fit them, or choose another driving.controller."
    )


def create_controller(name: str, config: Config, paradigm: str) -> Controller:
    if lack := sonars_lacking(name, config):
        raise InputError(lack)
    return find_controller(name).create(config, paradigm)
