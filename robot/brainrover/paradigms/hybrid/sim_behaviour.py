"""What the simulated wearer imagines and watches."""

from brainrover.loop.status import Status
from brainrover.sim.behaviour import IDLE, Act, Behaviour


class HybridBehaviour(Behaviour):
    """Imagine a hand to turn and the feet to slow down; watch a button to speed up or stop."""

    needs = ("rest", "left", "right", "feet", "target")
    roams = 9.0, "0"
    _FIRST_GUESS_S = 1.4  # the wearer's reaction, half a window, and the motors

    def hear(self, command: str, time_s: float) -> None:
        """Turns come in runs, so the time between two says nothing about the delay."""

    def act(self, want: str | None, status: Status) -> Act:
        return _HYBRID_ACTS.get(want or "", IDLE)


_HYBRID_ACTS = {
    "left": Act("left"),
    "right": Act("right"),
    "slower": Act("feet"),
    "faster": Act(gaze="0"),
    "forward": Act(gaze="0"),
    "stop": Act(gaze="4"),
}
