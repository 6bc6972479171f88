"""The motor imagery trainer."""

from collections.abc import Callable, Sequence
from functools import partial

from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict
from brainrover.storage.bundle import Bundle
from brainrover_host.training.imagery.methods import ROBOT_METHODS
from brainrover_host.training.imagery.trainer import study, train
from brainrover_host.training.trainer import Section, quietly

__all__ = ["METHODS", "train"]

METHODS = tuple(ROBOT_METHODS)
SPECTRUM_HINT = (
    "Look for a dip at 8 to 30 Hz on the side opposite the imagined hand: "
    "C4 for left, C3 for right."
)


def sections(bundle: Bundle, recordings: Sequence[Recording]) -> list[Section]:
    from brainrover_host.training.imagery import plots  # matplotlib is slow to import

    return plots.sections(bundle, recordings)


def rivals(recordings: Sequence[Recording]) -> dict[str, Callable[[], Verdict]]:
    """The methods that `compare` tries, although the robot cannot run them."""
    from brainrover_host.training.imagery.francis import LAPTOP_METHODS

    def studied(method: str) -> Verdict:
        return study(recordings, LAPTOP_METHODS[method], quietly).verdict

    return {method: partial(studied, method) for method in LAPTOP_METHODS}
