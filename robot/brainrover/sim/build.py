"""How the simulated body differs from what its settings say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import radians
from random import Random

from brainrover.core.messages import SIDES, Side

_MOTORS_APART = 0.10
_SPEED_OFF = _BASE_OFF = 0.10
_ASKEW_RAD = radians(5)


@dataclass(frozen=True)
class Build:
    """The default is a robot that `doctor --calibrate` has just measured."""

    strengths: tuple[float, float] | None = None  # each motor's true speed over its set speed
    base_scale: float = 1.0  # the true wheel base over the set one
    askew_rad: Mapping[Side, float] = field(default_factory=lambda: dict.fromkeys(SIDES, 0.0))


def rough_build(seed: int) -> Build:
    """A robot as makers build it. Each error is drawn evenly from its whole range."""
    rng = Random(f"build {seed}")
    speed = 1 + rng.uniform(-1, 1) * _SPEED_OFF
    apart = rng.uniform(-1, 1) * _MOTORS_APART
    return Build(
        (speed * (1 + apart / 2), speed * (1 - apart / 2)),
        1 + rng.uniform(-1, 1) * _BASE_OFF,
        {side: rng.uniform(-1, 1) * _ASKEW_RAD for side in SIDES},
    )
