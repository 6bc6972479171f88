"""Where the simulated wearer looks."""

from brainrover.loop.status import Status
from brainrover.sim.behaviour import Act, Behaviour


class P300Behaviour(Behaviour):
    """Watch the wanted arrow."""

    needs = ("rest", "target")
    roams = None

    def act(self, want: str | None, status: Status) -> Act:
        return Act(gaze=want)
