"""Posture control: four motions from two commands."""

from brainrover.plugins.controller import ControllerKind
from brainrover.plugins.registry import Lazy

CONTROLLER = ControllerKind(
    create=Lazy(f"{__name__}.controller:PostureController"),
    sim_strategy=Lazy(f"{__name__}.sim_plain:create"),
    courses=("rooms",),
    sim_plans=True,
    order=2,
    about="Two commands start, turn and stop the robot.",
)
