"""The loop: source -> decoder -> controller -> safety gate -> motors. Start reading at `_tick`."""

import logging
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from math import inf
from random import Random

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.devices import Devices, trouble_of
from brainrover.core.errors import InputError
from brainrover.core.messages import STILL, Motion, Sound
from brainrover.core.recording import Recording
from brainrover.gate.gate import Gate
from brainrover.loop.announcer import Announcer
from brainrover.loop.backing import BacksAway
from brainrover.loop.button import ButtonControl
from brainrover.loop.calibration import Calibration
from brainrover.loop.driving import STOPPED, Driving
from brainrover.loop.events import Event, Listener, Readings
from brainrover.loop.key import KeyControl
from brainrover.loop.power_button import PowerButton
from brainrover.loop.practice import Practised
from brainrover.loop.requests import Request, SteerCalibration, Stop
from brainrover.loop.sensing import Sensing
from brainrover.loop.session import Session
from brainrover.loop.status import Status
from brainrover.loop.stream import Stream
from brainrover.loop.warnings import WarningSound, warnings_of
from brainrover.plugins.controller import controller_name, create_controller, find_controller
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import find_paradigm, paradigm_name
from brainrover.storage.bundle import Bundle

_READINGS_EVERY_S = 0.1
_LOG_EVERY_S = 60.0  # a failure may repeat on every tick
_log = logging.getLogger(__name__)


class Robot:
    """One configuration and one model, driving one set of devices. It starts disarmed.

    Only `submit` may be called from another thread.
    """

    def __init__(
        self,
        config: Config,
        devices: Devices,
        clock: Clock,
        bundle: Bundle | None,
        listeners: Sequence[Listener] = (),
        on_calibrated: Callable[[str, Recording], None] = lambda paradigm, recording: None,
        seed: int | None = None,
        on_practised: Callable[[Practised], None] = lambda practised: None,
    ) -> None:
        self.config, self.devices, self.bundle = config, devices, bundle
        self._clock, self._listeners, random = clock, listeners, Random(seed)
        self._failure: Exception | None = None  # the first of this tick
        paradigm = paradigm_name(bundle)
        name = controller_name(config, paradigm)
        controller = create_controller(name, config, paradigm)
        options = DecoderOptions(devices.eeg.rate_hz, config.eeg.mains_hz, config.driving.switch)
        self.stream = stream = Stream(devices.eeg, options, bundle, self.tell)
        self.cues = cues = find_paradigm(paradigm).cues(stream, self.tell, random)
        self._gate = gate = Gate(config.limits, bool(config.motors.encoder_ticks_per_m))
        self._driving = driving = Driving(
            BacksAway(controller), cues, stream, config.sleep, self.tell
        )
        driving.takes_switch = find_controller(name).by_switch
        self._sensing = sensing = Sensing(devices, stream, gate, clock, config.sonars.fitted)
        self._session = Session(
            gate, driving, sensing, stream, devices.eeg, random, self.tell, on_calibrated
        )
        self._session.rearms = config.sleep.rearm_after_dropout
        self._session.on_practised = on_practised
        self._announcer, self._warning = Announcer(), WarningSound()
        self._button = ButtonControl(self._session, self._announcer)
        self.power_button = PowerButton(self._session)
        self._key = KeyControl(config.key, devices.key, self._session, self._announcer)
        self._requests: deque[tuple[Request, Future[None]]] = deque()
        self._motion, self._arm_ready = STILL, False
        self._readings_s = self._logged_s = -inf
        self._status: Status | None = None

    def submit(self, request: Request) -> Future[None]:
        """Queue a request for the next tick. If it is refused, the future holds an InputError."""
        future: Future[None] = Future()
        future.set_running_or_notify_cancel()  # a stop must not be cancelled by a closing page
        self._requests.append((request, future))
        return future

    def tick(self) -> None:
        """Never blocks and never raises: a failure in any stage is a fault that stops the robot."""
        try:
            self._tick()
        except Exception as error:
            self._failure = self._failure or error
        if self._failure:
            self._stop_after(self._failure)
            self._failure = None
        self._status = None

    def _tick(self) -> None:
        devices, gate, sensing, session = self.devices, self._gate, self._sensing, self._session
        samples, decisions = self.stream.read()
        sensing.read()
        self._key.update(sensing.time_s)
        self._serve_requests()
        self._button.update(is_down := devices.button.is_down(), sensing.time_s)
        self.power_button.update(is_down, sensing.time_s)

        plan, decisions = STOPPED, self.stream.since_reset(decisions)
        if gate.armed and not gate.is_late(sensing.time_s):  # controllers count on short ticks
            plan = self._driving.step(decisions, sensing, self._arm_ready)
        ending = plan.failed or plan.finished
        allowed = gate.permit(STILL if ending else plan.motion, sensing.inputs())
        if ending:  # after the gate, whose fault would be the deeper cause
            gate.disarm(ending, bool(plan.failed), "gave_up" if plan.failed else "finished")
        devices.motors.drive(allowed)
        arm = devices.arm if gate.armed and not gate.held else None
        self._arm_ready = bool(arm and plan.arm and arm.move(*plan.arm))
        if gate.held and not plan.waiting:
            self._driving.controller.halt()  # or it would set off as someone mends an electrode
            if self._motion.moving:
                self._driving.halted_s = sensing.time_s

        self._report(plan.motion, allowed)
        self._driving.sleep.count_travel(allowed, sensing.time_s)
        session.await_rearming(decisions)
        session.follow_gate()
        if session.practice:
            session.practice.hear(decisions, sensing.time_s)
        session.advance_calibration(samples)
        busy = (
            bool(session.calibration) or self._driving.cues.listening or self._driving.sleep.waking
        )
        readiness = self._key.readiness(sensing.readiness())
        if sound := self._announcer.update(readiness, sensing.time_s, busy):
            self.tell(sound)
        warnings = warnings_of(sensing.link, sensing.sensors)
        if sound := self._warning.update(warnings, sensing.time_s, busy):
            self.tell(sound)

    @property
    def idle(self) -> bool:
        """Nothing would be lost by replacing this Robot with another."""
        return not (self._session.busy or self._requests)

    @property
    def calibration(self) -> Calibration | None:
        """The one under way. A practice is none."""
        return None if self._session.practice else self._session.calibration

    @property
    def calibration_was_cut_short(self) -> bool:
        return self._session.cut_short

    @property
    def status(self) -> Status:
        """As of the last tick."""
        self._status = self._status or self._describe()
        return self._status

    def _describe(self) -> Status:
        gate, driving, sensing = self._gate, self._driving, self._sensing
        calibration = self._session.calibration
        return Status(
            time_s=sensing.time_s,
            armed=gate.armed,
            mode=driving.mode,
            reason=gate.reason,
            code=gate.why.code if gate.why else None,
            fault=gate.fault,
            readiness=sensing.readiness(),
            plan=driving.plan,
            motion=self._motion,
            clear_m=sensing.clear_m,
            link=sensing.link,
            sensors=sensing.sensors,
            evidence=driving.evidence,
            listening=driving.cues.listening,
            bit=driving.cues.bit,
            stimulus=self._session.stimulus,
            calibration=calibration.status(sensing.time_s) if calibration else None,
            practice=self._session.practice.feedback() if self._session.practice else None,
            camera_trouble=trouble_of(self.devices.camera),
            sound_trouble=trouble_of(self.devices.sounds),
            sleep=driving.sleep.status(sensing.time_s) if self._session.hears_wearer else None,
            key=self._key.status(sensing.time_s),
            unfamiliar=self.stream.unfamiliar,
        )

    def tell(self, event: Event) -> None:
        """Pass an event to the listeners, and play it if it is a sound.

        One that fails stops the robot at the end of the tick, so that the others still hear all.
        """
        for listener in (self._play, *self._listeners):
            try:
                listener(event)
            except Exception as error:
                self._failure = self._failure or error

    def _play(self, event: Event) -> None:
        if isinstance(event, Sound):
            self.devices.sounds.play(event)

    def _serve_requests(self, refusal: str = "") -> None:
        while self._requests:
            request, future = self._requests.popleft()
            try:
                if refusal and not isinstance(request, Stop | SteerCalibration):
                    raise InputError(refusal)
                self._session.serve(request)
            except Exception as error:
                future.set_exception(error)
                if not isinstance(error, InputError):
                    raise
            else:
                future.set_result(None)

    def _report(self, wanted: Motion, allowed: Motion) -> None:
        sensing = self._sensing
        started_or_stopped = allowed.moving != self._motion.moving
        self._motion = allowed
        if started_or_stopped or sensing.time_s - self._readings_s >= _READINGS_EVERY_S:
            self._readings_s = now_s = sensing.time_s
            blocked = self._gate.reason if self._gate.armed else ""
            further = sensing.sensors, self.devices.eeg.status().board, self._driving.plan.state
            self.tell(
                Readings(now_s, sensing.pings, sensing.link, wanted, allowed, blocked, *further)
            )

    def _stop_after(self, error: Exception) -> None:
        reason = f"The program failed ({type(error).__name__}: {error}). See `brainrover logs`."
        was_armed, now_s = self._gate.armed, self._clock()
        self._gate.disarm(reason, True, "program_failed")
        self._motion, self._sensing.time_s = STILL, now_s
        # The stage that failed may fail again, and the other steps must still be taken.
        with suppress(Exception):
            self.devices.motors.drive(STILL)
        with suppress(Exception):
            self._session.serve(Stop(reason, fault=True))
        with suppress(Exception):
            self._serve_requests(refusal=reason)
        if was_armed or now_s - self._logged_s >= _LOG_EVERY_S:
            self._logged_s = now_s
            _log.error("A stage of the loop failed", exc_info=error)
