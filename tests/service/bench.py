"""The whole service on the simulator, with a clock that only the test moves."""

import threading

from brainrover.core.clock import ManualClock
from brainrover.core.errors import InputError
from brainrover.service.backend import Backend
from brainrover.service.service import Service
from brainrover.sim.live import LiveSim
from brainrover.storage.data_folder import Store
from tests.waiting import wait_for

TICK_S = 0.05


class Bench:
    def __init__(self, folder, simulated=True):
        """Unless `simulated`, the service takes the devices for real ones."""
        self._simulated = simulated
        self.clock, self.store = ManualClock(), Store(folder)
        self.opened = 0
        self.service = Service(self.store, self.store.config_path, self._open, self.clock)
        self.ticking = threading.Lock()

    def _open(self, config):
        if len(config.eeg.channels) > 4:
            raise InputError("The board has 4 inputs.")
        self.opened += 1
        self.sim = LiveSim(config, self.clock)
        self.sim.play("rest")
        return Backend(self.sim.devices, self.sim if self._simulated else None)

    @property
    def rig(self):
        return self.sim.rig

    @property
    def status(self):
        return self.service.view.status

    def tick(self, seconds=TICK_S):
        with self.ticking:
            self.clock.advance(seconds)
            self.service.tick()

    def run(self, seconds):
        for _ in range(round(seconds / TICK_S)):
            self.tick()

    def until(self, condition, seconds=60):
        for _ in range(round(seconds / TICK_S)):
            if condition():
                return
            self.tick()
        raise AssertionError(f"not so after {seconds} s: {self.status}")

    def ready(self):
        self.until(lambda: self.status.readiness == "ready")
        self.run(0.5)
        return self

    def ask(self, request):
        future = self.service.submit(request)
        self.tick()
        return future.result(0)

    def press(self, seconds=0.1):
        self.rig.button.press(seconds)
        self.run(seconds + 0.2)

    def settle(self):
        """Wait for the background's thread and any training, and let the loop take it up."""
        self.service.background.refresh().result(120)
        if not (self.status.armed or self.status.calibration):
            wait_for(lambda: self.service.background.training.status is None, 300)
        self.run(0.3)

    def heard(self):
        """The sounds since the last call."""
        sounds = list(self.rig.sounds.played)
        self.rig.sounds.played.clear()
        return sounds
