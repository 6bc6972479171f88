"""Step control: each command moves a bounded distance or angle."""

from brainrover.plugins.controller import ControllerKind
from brainrover.plugins.registry import Lazy

CONTROLLER = ControllerKind(
    create=Lazy(f"{__name__}.controller:StepController"),
    sim_strategy=Lazy(f"{__name__}.sim_strategy:StepStrategy"),
    courses=("rooms",),
    order=1,
    about="Each command is one short move or turn.",
)
