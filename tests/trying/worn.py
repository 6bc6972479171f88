"""`brainrover`, with an emulated Ganglion on the head of the synthetic wearer.

The wearer hears the cues and sees the world, and reaches the robot only through the Ganglion's
packets, the dongle's pty and the real driver. It has no button to press.
"""

import threading
from itertools import cycle
from types import SimpleNamespace

import numpy as np

from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.trying import HeadsetSim
from brainrover.sim.wearer import Wearer
from brainrover.storage.data_folder import default_folder
from brainrover_host.cli import main
from tests.eeg.fake_dongle import FakeDongle
from tests.eeg.fake_ganglion import UV_PER_COUNT, FakeGanglion, _pack

BRAIN, THINKING = SyntheticBrain(("O1", "O2", "C3", "C4"), 200.0), threading.Lock()


class WornGanglion(FakeGanglion):
    def command(self, written):
        super().command(written)
        if written[:1] == b"b":
            self._packets = self._live()
            self._packet = next(self._packets)

    def _live(self):
        for packet_id in cycle(range(100, 200)):
            with THINKING:
                counts = np.round(BRAIN.read(2) / UV_PER_COUNT).astype(int)
            yield _pack(packet_id, counts >> 5, 19), 2


def wear(step):
    def step_with_wearer(sim, robot):
        step(sim, robot)
        if not isinstance(getattr(sim.listen, "__self__", None), Wearer):
            sim.rig.brain, sim.rig.button = BRAIN, SimpleNamespace(press=lambda hold_s: None)
            sim.listen = Wearer(sim._mission).listen
        with THINKING:
            sim.listen.__self__.step(robot, robot.status)

    return step_with_wearer


if __name__ == "__main__":
    HeadsetSim.step = wear(HeadsetSim.step)
    FakeDongle(default_folder() / "dongle", [WornGanglion()])
    main()
