"""The devices that the service drives: the real ones, or a simulation of them."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Protocol

from brainrover.config import Config
from brainrover.core.devices import Devices
from brainrover.loop.events import Event
from brainrover.robot import Robot


class Simulation(Protocol):
    config: Config  # the robot's, with what the course needs

    def step(self, robot: Robot) -> None:
        """Bring the world and the wearer up to the clock's time."""

    def listen(self, event: Event) -> None: ...

    def map(self) -> dict[str, Any]:
        """The world and the wearer, as JSON."""

    def arm_robot(self) -> None:
        """Have the wearer arm the robot, as soon as it is ready."""

    def play(self, state: str | None, gaze: str | None = None) -> None:
        """Take over the wearer, or with None hand it back."""


@dataclass(frozen=True)
class Backend:
    devices: Devices
    simulation: Simulation | None = None

    def close(self) -> None:
        """Close every device, the motors first, even if one fails."""
        named = {**vars(self.devices), "sensors": None}
        devices = [*named.values(), *self.devices.sensors.values()]
        with ExitStack() as stack:
            for device in sorted(filter(None, devices), key=lambda d: d is self.devices.motors):
                stack.callback(device.close)
