"""Hybrid control: it rolls at one of two speeds, and turns as it goes."""

from brainrover.plugins.controller import ControllerKind
from brainrover.plugins.registry import Lazy

CONTROLLER = ControllerKind(
    create=Lazy(f"{__name__}.controller:HybridController"),
    sim_strategy=Lazy(f"{__name__}.sim_strategy:HybridStrategy"),
    courses=("corridor", "waypoints"),
    order=3,
    about="It keeps rolling, while you steer and set its speed.",
)
