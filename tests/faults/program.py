"""`brainrover-robot run`, with the real motor link on the port that robot.toml names.

The other devices are simulated, and their world never moves, so nothing is ever in the way.
"""

import time
from dataclasses import replace
from unittest.mock import patch

from brainrover.cli import main
from brainrover.core.messages import SIDES, Echo, Ping
from brainrover.hardware import pi
from brainrover.hardware.motors import MotorLink
from brainrover.sim.live import LiveSim


class OpenFloor:
    def read(self):
        return dict.fromkeys(SIDES, Ping(Echo.FAR, None, time.monotonic()))

    def close(self):
        pass


def open_devices(config, clock):
    devices = LiveSim(config, clock).devices
    return replace(devices, motors=MotorLink(config.motors, clock), sonars=OpenFloor())


if __name__ == "__main__":
    with patch.object(pi, "open_devices", open_devices):
        main()
