"""Whether this computer keeps up: the real loop, timed while it drives simulated devices."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from brainrover.bench.roaming import Roamer
from brainrover.config import Config
from brainrover.config.file import Changes, update_config
from brainrover.core.clock import Clock, ManualClock
from brainrover.core.physics import LATE_TICK_S, TICK_S
from brainrover.decoding.model import load_model
from brainrover.doctor.workbench import Finding, Workbench
from brainrover.gate.rules import PAUSE_S
from brainrover.plugins.controller import CONTROLLERS
from brainrover.robot import Robot
from brainrover.service.backend import Backend
from brainrover.service.service import Service
from brainrover.sim.live import LiveSim
from brainrover.storage.data_folder import DEFAULT_WEARER, Active, Store
from brainrover.storage.shipped import STOCK_ALPHA_MODEL

_SETTING_OFF_S, _TIMED_S = 40.0, 10.0
# The drivers and the console share the loop's interpreter, and are not in the measurement.
_AMPLE, _LEAST = 0.5, 0.2
_MOST_LATE = 0.02
_REMEDY = (
    "End other programs, and mend any warning about power or heat. If that does not help, "
    'set camera.kind = "none", or use a faster Pi.'
)


def check_headroom(store: Store, bench: Workbench) -> Iterator[Finding]:
    yield judge(time_ticks(bench, store.model_path(store.active())))


def judge(ticks_s: Sequence[float]) -> Finding:
    headroom = max(0.0, 1 - sum(ticks_s) / len(ticks_s) / TICK_S)
    late = sum(tick_s > LATE_TICK_S for tick_s in ticks_s) / len(ticks_s)
    told = (
        f"The loop has {headroom:.0%} of its time to spare, and its longest tick took "
        f"{1000 * max(ticks_s):.0f} ms, where {1000 * PAUSE_S:.0f} ms stops the robot."
    )
    if headroom < _LEAST or max(ticks_s) >= PAUSE_S:
        return Finding("speed", "fail", f"This computer does not keep up. {told} {_REMEDY}")
    if headroom < _AMPLE or late > _MOST_LATE:
        return Finding("speed", "warn", f"This computer only just keeps up. {told} {_REMEDY}")
    return Finding("speed", "ok", f"This computer keeps up. {told}")


def time_ticks(bench: Workbench, model: Path) -> list[float]:
    """How long each tick took, with this robot's controller and this kind of model.

    The loop has a clock of its own, so that on a slow computer it drives on and does not fault.
    """
    clock, timer = ManualClock(), bench.parts.clock

    def open_backend(config: Config) -> Backend:
        kind = CONTROLLERS.get(config.driving.controller)
        live = _TimedSim(config, clock, kind.courses[0] if kind and kind.courses else "rooms")
        live.timer = timer
        return Backend(live.devices, live)

    with tempfile.TemporaryDirectory(prefix="brainrover-doctor-") as folder:
        store = Store(Path(folder))
        paradigm = _furnish(store, bench.config, model)
        with closing(Service(store, store.config_path, open_backend, clock)) as service:
            service.listeners.append(Roamer(service, paradigm))
            while clock() < _SETTING_OFF_S and not service.view.status.motion.moving:
                clock.advance(TICK_S)
                service.tick()
            ticks_s, live = [], service.backend.simulation
            assert isinstance(live, _TimedSim)
            for _ in range(round(_TIMED_S / TICK_S)):
                clock.advance(TICK_S)
                began_s = timer()
                service.tick()
                took_s = timer() - began_s
                ticks_s.append(took_s - live.step_s)
                bench.sleep(max(0.0, TICK_S - took_s))  # a core that never rests runs faster
    return ticks_s


class _TimedSim(LiveSim):
    """Moving the world and playing the wearer are no work of a real robot's."""

    timer: Clock
    step_s = 0.0

    def step(self, robot: Robot) -> None:
        began_s = self.timer()
        super().step(robot)
        self.step_s = self.timer() - began_s


def _furnish(store: Store, config: Config, model: Path) -> str:
    """Returns the paradigm. The shipped model stands in where it can: it suits a synthetic head."""
    bundle, shipped = load_model(model), load_model(STOCK_ALPHA_MODEL)
    if bundle.paradigm == shipped.paradigm:
        bundle = shipped
    else:
        name = store.add_model(DEFAULT_WEARER, "timed", model.read_bytes())
        store.activate(Active(DEFAULT_WEARER, name))
    changes: Changes = {
        "eeg": {"channels": list(bundle.channels)},
        "driving": {"controller": config.driving.controller},
        "camera": {"kind": config.camera.kind},
    }
    update_config(store.config_path, changes)
    return bundle.paradigm
