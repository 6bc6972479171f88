"""The motor imagery trainer."""

from collections.abc import Callable, Sequence
from functools import partial

from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict
from brainrover_host.training.imagery.methods import ROBOT_METHODS
from brainrover_host.training.imagery.power import sections
from brainrover_host.training.imagery.trainer import study, train
from brainrover_host.training.trainer import quietly

__all__ = ["METHODS", "sections", "train"]

METHODS = tuple(ROBOT_METHODS)
SPECTRUM_HINT = (
    "Look for a dip at 8 to 30 Hz on the side opposite the imagined hand: "
    "C4 for left, C3 for right."
)


def rivals(recordings: Sequence[Recording]) -> dict[str, Callable[[], Verdict]]:
    """The methods that `compare` tries, although the robot cannot run them."""
    from brainrover_host.training.imagery.francis import LAPTOP_METHODS

    def studied(method: str) -> Verdict:
        return study(recordings, LAPTOP_METHODS[method], quietly).verdict

    return {method: partial(studied, method) for method in LAPTOP_METHODS}
