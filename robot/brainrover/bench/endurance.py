"""Hours of simulated driving, with the run log on, to see whether memory grows."""

import time
from collections.abc import Iterator
from contextlib import closing

from brainrover.bench.figures import Figure
from brainrover.bench.processes import memory_mb
from brainrover.bench.roaming import Roamer
from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.service.backend import Backend
from brainrover.service.service import Service
from brainrover.sim.live import LiveSim
from brainrover.sim.trial import TICK_S
from brainrover.storage.data_folder import Store

_PARTS = 8


def measure_endurance(store: Store, paradigm: str, hours: float) -> Iterator[Figure]:
    clock = ManualClock()

    def open_backend(config: Config) -> Backend:
        live = LiveSim(config, clock)
        return Backend(live.devices, live)

    sizes_mb, began_s = [], time.process_time()
    with closing(Service(store, store.config_path, open_backend, clock)) as service:
        roamer = Roamer(service, paradigm)
        service.listeners.append(roamer)
        for part in range(1, _PARTS + 1):
            while clock() < hours * 3600 * part / _PARTS:
                clock.advance(TICK_S)
                service.tick()
            sizes_mb.append(memory_mb())
    name = f"Memory gained over {hours:g} simulated hours, after the first eighth"
    yield Figure(name, sizes_mb[-1] - sizes_mb[0], "MB", "flat")
    yield Figure("Share of those hours spent moving", 100 * roamer.moving_share, "%")
    speed = clock() / (time.process_time() - began_s)
    yield Figure("Simulation, with the run log", speed, "x real time", "50 or more")
