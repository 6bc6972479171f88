"""Sweep control: one switch turns the robot, sets it off and stops it, and accepts an errand."""

from brainrover.plugins.controller import ControllerKind
from brainrover.plugins.registry import Lazy

CONTROLLER = ControllerKind(
    create=Lazy(f"{__name__}.controller:SweepController"),
    sim_strategy=Lazy(f"{__name__}.sim_strategy:SweepStrategy"),
    courses=("home", "rooms"),
    about="One switch does it all: turn, set off, stop. It offers to fetch what it sees.",
    for_new_robots=True,
    by_switch=True,
    fetches="to_marker",
    order=5,
)
