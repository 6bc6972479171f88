"""What the wearer wants under each controller. Each module has `create(mission) -> Pilot`."""

from importlib import import_module
from typing import Protocol

from brainrover.sim.missions import Mission
from brainrover.status import Status

PILOTS = {
    "step": "brainrover.sim.pilots.step",
    "posture": "brainrover.sim.pilots.posture",
    "hybrid": "brainrover.sim.pilots.hybrid",
    "shared": "brainrover.sim.pilots.shared",
}


class Pilot(Protocol):
    """It sees the true world, through `mission.rig`, as a person in the room would."""

    def want(self, status: Status, delay_s: float) -> str | None:
        """The command to be working on now, if any. Called every tick while the robot is armed.

        `delay_s` is how long this wearer's commands tend to take: 0 in the manual baseline.
        """


def create_pilot(controller: str, mission: Mission) -> Pilot:
    return import_module(PILOTS[controller]).create(mission)
