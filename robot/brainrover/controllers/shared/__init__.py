"""Shared control: the wearer chooses at junctions, and the robot does the rest of an errand.

After Francis, Keran, Chetan and Krupa, "EEG-Controlled Robot Navigation using Hjorth Parameters
and Welch-PSD", section 6. Start reading at `errand.Errand.run`.
"""

from brainrover.plugins.controller import ControllerKind
from brainrover.plugins.registry import Lazy

CONTROLLER = ControllerKind(
    create=Lazy(f"{__name__}.controller:SharedController"),
    sim_strategy=Lazy(f"{__name__}.sim_strategy:SharedStrategy"),
    courses=("maze",),
    needs_camera=True,
    needs_side_sonars=True,
    fetches="to_start",
    order=4,
    about="You choose at each junction, and the robot fetches an object.",
)
