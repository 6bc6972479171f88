"""Keeps a Robot running, and replaces it, only while it is idle, when settings or model change."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import replace
from math import inf
from pathlib import Path

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.loop.events import Event, Listener
from brainrover.loop.practice import Practised
from brainrover.loop.requests import Request, SteerCalibration, Stop
from brainrover.loop.status import Status
from brainrover.plugins.controller import sonars_lacking, starting_controller
from brainrover.robot import Robot
from brainrover.runlog.writer import RunLog
from brainrover.service.backend import Backend
from brainrover.service.background import Background, Notice, Setup
from brainrover.service.computer import Computer
from brainrover.service.outlet import Outlet
from brainrover.service.recent import Recent
from brainrover.service.view import View
from brainrover.storage.bundle import Bundle
from brainrover.storage.data_folder import Store

_VIEW_EVERY_S = 0.1
_REFRESH_EVERY_S = 1.0
_DEVICE_TABLES = {"eeg", "motors", "sonars", "arm", "camera", "button", "sounds"}
_DEVICE_TABLES |= {"bumpers", "cliff", "battery"}
_log = logging.getLogger(__name__)


class Service:
    """`tick`, `halt` and `close` belong to one thread. Any thread may `submit`, or read `view`."""

    def __init__(
        self,
        store: Store,
        config_path: Path,
        open_backend: Callable[[Config], Backend],
        clock: Clock,
    ) -> None:
        self.store, self.config_path, self.clock = store, config_path, clock
        self.listeners: list[Listener] = []
        self.after_tick: Callable[[], None] = lambda: None
        self.computer: Computer | None = None
        self._open_backend = open_backend
        self._swapping = threading.Lock()
        self._notice: Notice | None = None
        self._recent = Recent()
        self._settling: deque[Future[None]] = deque()
        self._ticks = 0
        self._refreshed_s = -inf
        with ExitStack() as stack:
            self.background = Background(store, config_path)
            stack.callback(self.background.close)
            self._asked = self.background.setup  # which `_setup` differs from if it cannot be run
            config = self._asked.config
            self._run_log = RunLog(store.logs, config.logs, clock)
            stack.callback(self._run_log.close)
            self._outlet = Outlet(config.outlet, clock)
            stack.callback(lambda: self._outlet.close())
            self.backend = open_backend(config)
            stack.callback(lambda: self.backend.close())
            self._start(self._asked)
            self._closing = stack.pop_all()

    def submit(self, request: Request) -> Future[None]:
        with self._swapping:
            return self._robot.submit(request)

    def settled(self) -> Future[None]:
        """Done once `view` shows the outcome of all that was asked before this call."""
        future: Future[None] = Future()
        future.set_running_or_notify_cancel()
        self._settling.append(future)
        return future

    def tick(self) -> None:
        settling = [self._settling.popleft() for _ in range(len(self._settling))]
        if self.backend.simulation:
            self.backend.simulation.step(self._robot)
        self._robot.tick()
        self._ticks += 1
        wish, self._robot.power_button.wish = self._robot.power_button.wish, None
        if wish and self.computer:
            self.computer.power(wish)
        status = self._robot.status
        self._recent.see(status)
        self.background.follow_calibration(self._robot.calibration, self._setup)
        self.background.training.follow_robot(status.armed or status.calibration is not None)
        if status.time_s - self._refreshed_s >= _REFRESH_EVERY_S:
            self._refreshed_s = status.time_s
            self.background.refresh()
        if self.background.setup is not self._asked:
            self._change_setup(self.background.setup)
        elif self.background.notices:
            self._notice, sound = self.background.notices.popleft()
            self._robot.tell(sound)
        shown = self.view.status
        due = settling or status.time_s - shown.time_s >= _VIEW_EVERY_S
        if due or _gist(status) != _gist(shown):
            self._publish()
        self.after_tick()
        for future in settling:
            future.set_result(None)

    @property
    def decision_due_s(self) -> float:
        return self._robot.stream.due_s

    def halt(self) -> None:
        """Stop the motors, and save a calibration that is under way."""
        self.submit(Stop("The program was shut down."))
        self.submit(SteerCalibration("end"))
        self._robot.tick()
        self.after_tick()

    def close(self) -> None:
        self.halt()
        self._closing.close()
        if self.computer:
            self.computer.close()

    def _change_setup(self, setup: Setup) -> None:
        with self._swapping:
            if not self._robot.idle:
                return
            if setup.active != self._setup.active:  # it spoke of another wearer or model
                self._notice = None
            self._asked, last, was_driving = setup, self._robot.status, self.view.status.armed
            if self._device_settings(setup.config) != self._device_settings(self._setup.config):
                self._reopen(setup)
            else:
                self._start(setup)
            if was_driving:  # the change waited for this stop, and must not hide its reason
                self._robot.submit(Stop(last.reason, last.fault, last.code or "stopped"))

    def _device_settings(self, config: Config) -> dict[str, object]:
        """The settings that the devices were opened with. A simulation starts anew for any."""
        if self.backend.simulation:
            return config.model_dump()
        return config.model_dump(include=_DEVICE_TABLES, exclude={"eeg": {"mains_hz"}})

    def _reopen(self, setup: Setup) -> None:
        self.backend.close()
        try:
            self.backend = self._open_backend(setup.config)
        except InputError as error:
            self.backend = self._open_backend(self._setup.config)
            trouble = f"{error} The earlier settings stay in use."
            self._start(replace(setup, config=self._setup.config, trouble=trouble))
        else:
            self._start(setup)

    def _start(self, setup: Setup) -> None:
        """A model that does not suit the board or controller leaves the robot up, with none."""
        config = self.backend.simulation.config if self.backend.simulation else setup.config
        if lack := sonars_lacking(config.driving.controller, config):
            driving = config.driving.model_copy(update={"controller": "auto"})
            config = config.model_copy(update={"driving": driving})
            setup = replace(setup, config=config, trouble=f"{lack} Until then it is auto.")
        if config.outlet != self._outlet.config:
            self._outlet.close()
            self._outlet = Outlet(config.outlet, self.clock)
        try:
            self._robot = self._build(config, setup.bundle)
        except InputError as error:
            by_key = config.key.is_switch and config.driving.controller == starting_controller()
            plain = config if by_key else config.model_copy(update={"driving": Config().driving})
            trouble = f"There is no model to drive with: calibrate, or activate another. {error}"
            setup = replace(setup, bundle=None, trouble=f"{setup.trouble}\n{trouble}".strip())
            self._robot = self._build(plain, None)
        if setup.trouble:
            _log.warning("%s", setup.trouble)
        self._setup = setup
        self._publish()

    def _build(self, config: Config, bundle: Bundle | None) -> Robot:
        devices, keep = self.backend.devices, self._keep_practice
        return Robot(config, devices, self.clock, bundle, [self._hear], self._keep, None, keep)

    def _keep(self, paradigm: str, recording: Recording) -> None:
        """It belongs to the running setup's wearer, even if a push has since named another."""
        cut_short = self._robot.calibration_was_cut_short
        self.background.keep_calibration(paradigm, recording, self._setup, cut_short)

    def _keep_practice(self, practised: Practised) -> None:
        self.background.keep_practice(practised, self._setup)

    def _hear(self, event: Event) -> None:
        self._run_log(event)
        self._outlet(event)
        self._recent.hear(event)
        if self.backend.simulation:
            self.backend.simulation.listen(event)
        for listener in self.listeners:
            listener(event)

    def _publish(self) -> None:
        status, board, simulation = (
            self._robot.status,
            self.backend.devices.eeg,
            self.backend.simulation,
        )
        source = board.status()
        if status.calibration or status.armed:
            self._notice, self.background.found_at_start = None, ()
        self.view = View(
            status=status,
            ticks=self._ticks,
            setup=self._setup,
            pending=self.background.setup is not self._asked,
            source=source,
            rate_hz=board.rate_hz,
            quality=self._robot.stream.pipeline.quality.report(source.impedance_kohm),
            notice=self._notice,
            needs_display=self._robot.cues.needs_display,
            log_trouble=self._run_log.trouble or self._outlet.trouble,
            simulation=simulation.map() if simulation else None,
            lately=self._recent.lately,
            computer=self.computer.status if self.computer else None,
            training=self.background.training.status,
            storage_troubles=self.background.troubles,
        )


def _gist(status: Status) -> object:
    """What a page must learn of at once, rather than with the next regular view."""
    calibration = status.calibration and (status.calibration.prompt, status.calibration.paused)
    cues = status.listening, status.bit, status.stimulus, status.sleep and status.sleep.prompt
    return status.armed, status.reason, cues, calibration
