"""Where the simulated wearer looks."""

from collections.abc import Sequence

from brainrover.loop.status import Status
from brainrover.plugins.calibration import CHOICES
from brainrover.sim.behaviour import Act, Behaviour
from brainrover.sim.brain import watching
from brainrover.storage.bundle import Bundle


class GazeBehaviour(Behaviour):
    """Look at the wanted arrow."""

    roams = None

    def needs_for(self, bundle: Bundle) -> Sequence[str]:
        return ("rest", *map(watching, bundle.settings[CHOICES].values()))

    def act(self, want: str | None, status: Status) -> Act:
        return Act(gaze=want)
