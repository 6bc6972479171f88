"""How long after its last sample each decision reaches the motor link, with five viewers."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from brainrover.bench.figures import Figure
from brainrover.bench.roaming import Roamer
from brainrover.bench.viewers import viewing
from brainrover.config import Config
from brainrover.console.link import console_link
from brainrover.console.server import listen, serving
from brainrover.core.devices import Motors
from brainrover.core.messages import Decision, Link, Motion, Samples
from brainrover.loop.events import Event
from brainrover.service.backend import Backend
from brainrover.service.pacing import run_until
from brainrover.service.service import Service
from brainrover.sim.live import LiveSim
from brainrover.sim.study import RATE_HZ
from brainrover.storage.data_folder import Store

_VIEWERS = 5


class _TimedMotors:
    """The link writes a changed motion to the port inside `drive`, so its return ends the wait."""

    def __init__(self, motors: Motors) -> None:
        self._motors = motors
        self._offset_s = 0.0
        self._decided_s: list[float] = []
        self.waits_s: list[float] = []

    def hear(self, event: Event) -> None:
        if isinstance(event, Samples):
            self._offset_s = event.time_s - (event.start + event.uv.shape[1] - 1) / RATE_HZ
        elif isinstance(event, Decision):
            self._decided_s.append(event.t + self._offset_s)

    def drive(self, motion: Motion) -> None:
        self._motors.drive(motion)
        while self._decided_s:
            self.waits_s.append(time.monotonic() - self._decided_s.pop())

    def poll(self) -> Link:
        return self._motors.poll()

    def close(self) -> None:
        self._motors.close()


def measure_latency(store: Store, paradigm: str, seconds: float) -> Iterator[Figure]:
    def open_backend(config: Config) -> Backend:
        live = LiveSim(config, time.monotonic)
        return Backend(replace(live.devices, motors=_TimedMotors(live.devices.motors)), live)

    stopping = threading.Event()
    with (
        listen("127.0.0.1", 0) as listener,
        closing(Service(store, store.config_path, open_backend, time.monotonic)) as service,
        serving(service, listener, store.token()),
        viewing(console_link("127.0.0.1", listener.getsockname()[1], store.token()), _VIEWERS),
    ):
        motors = service.backend.devices.motors
        assert isinstance(motors, _TimedMotors)
        service.tick()  # takes up the samples that piled up while the viewers started
        service.listeners += [motors.hear, Roamer(service, paradigm)]
        threading.Timer(seconds, stopping.set).start()
        run_until(service, stopping)
    name = f"Sample to serial line, 99% of {len(motors.waits_s)} decisions, {_VIEWERS} viewers"
    yield Figure(name, 1000 * float(np.percentile(motors.waits_s, 99)), "ms", "under 20")
