"""What the simulated wearer wants under a controller. Each controller has its own strategy."""

from typing import Protocol

from brainrover.loop.status import Status
from brainrover.plugins.controller import find_controller
from brainrover.sim.missions import Mission


class Strategy(Protocol):
    """It sees the true world, through `mission.rig`, as a person in the room would.

    One that sets `hands_free = True` never has its wearer tap the button.
    """

    def want(self, status: Status, delay_s: float) -> str | None:
        """The command to be working on now, if any. Called every tick while the robot is armed.

        `delay_s` is how long this wearer's commands tend to take: 0 in the manual baseline.
        """


def create_strategy(controller: str, mission: Mission) -> Strategy | None:
    create = find_controller(controller).sim_strategy
    return create(mission) if create else None
