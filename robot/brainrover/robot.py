"""The loop: source -> decoder -> controller -> safety gate -> motors. Start reading at `tick`."""

import logging
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from math import inf
from random import Random

from brainrover import requests as ask
from brainrover.clock import Clock
from brainrover.config import Config
from brainrover.control.controller import Senses
from brainrover.control.gate import Gate, Inputs
from brainrover.control.ranging import RangeTracker
from brainrover.control.registry import create_controller
from brainrover.decoding.bundle import Bundle
from brainrover.decoding.decoder import MARKER_LATENESS_S, DecoderOptions
from brainrover.decoding.paradigms import find_paradigm
from brainrover.devices import Devices
from brainrover.errors import InputError
from brainrover.events import Arming, Event, Listener, Readings
from brainrover.loop.announcer import Announcer
from brainrover.loop.calibration import Calibration
from brainrover.loop.cueing import CUES, Cues
from brainrover.loop.driving import STOPPED, Driving
from brainrover.loop.gestures import Gesture, Gestures
from brainrover.loop.stream import Stream
from brainrover.messages import SIDES, STILL, Decision, Motion, Ping, Side, Sound
from brainrover.protocols import plan_calibration
from brainrover.recording import Recording, find_channels
from brainrover.status import Readiness, Status

log = logging.getLogger(__name__)

_READINGS_EVERY_S = 0.1
_NO_EEG = "The EEG stopped. It goes on by itself when the signal is back."
_PAGE_AGE_S = 1.0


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
    ) -> None:
        self.config, self.devices, self.bundle = config, devices, bundle
        self._clock, self._listeners, self._on_calibrated = clock, listeners, on_calibrated
        self._random = Random(seed)
        paradigm = bundle.paradigm if bundle else "alpha"
        name = config.driving.controller
        self.controller_name = find_paradigm(paradigm).controller if name == "auto" else name
        controller = create_controller(self.controller_name, config, paradigm)
        options = DecoderOptions(devices.eeg.rate_hz, config.eeg.mains_hz, config.driving.switch)
        self.stream = Stream(devices.eeg, options, bundle, self._tell)
        cues = CUES.get(paradigm, Cues)(self.stream, self.play, self._random)
        self.driving = Driving(controller, cues, self._tell, self.play)
        self.gate = Gate(config.safety)
        self.calibration: Calibration | None = None
        self._trackers = {side: RangeTracker(side) for side in SIDES}
        self._gestures, self._announcer = Gestures(), Announcer()
        self._requests: deque[tuple[ask.Request, Future[None]]] = deque()
        self._page_s = self._readings_s = -inf
        self._evidence: Mapping[str, float] = {}
        self._motion, self._arm_ready, self._was_armed = STILL, False, False
        self._sense()

    def submit(self, request: ask.Request) -> Future[None]:
        """Queue a request for the next tick. If it is refused, the future holds an InputError."""
        future: Future[None] = Future()
        self._requests.append((request, future))
        return future

    def tick(self) -> None:
        """Never blocks and never raises: a failure in any stage is a fault that stops the robot."""
        try:
            self._tick()
        except Exception as error:
            self._recover(error)

    def _tick(self) -> None:
        samples, decisions = self.stream.read()
        self._sense()
        now_s = self._inputs.time_s
        self._serve_requests()
        self._heed_button(self._gestures.update(self.devices.button.is_down(), now_s))

        plan = self.driving.step(decisions, self._senses()) if self.gate.armed else STOPPED
        if plan.failed or plan.finished:
            self.gate.disarm(plan.failed or plan.finished, fault=bool(plan.failed))
        allowed = self.gate.permit(plan.motion, self._inputs)
        self.devices.motors.drive(allowed)
        arm = self.devices.arm
        self._arm_ready = bool(arm and plan.arm and self.gate.armed and arm.move(*plan.arm))

        self._note_stop()
        self._report(plan.motion, allowed, decisions)
        if self.calibration:
            self._watch_calibration(self.calibration)
            self.calibration.update(now_s, samples)
            if self.calibration.finished:
                self._end_calibration(self.calibration)
        busy = bool(self.calibration) or self.driving.cues.listening
        if sound := self._announcer.update(self._readiness(), now_s, busy):
            self.play(sound)

    @property
    def idle(self) -> bool:
        """Nothing would be lost by replacing this Robot with another."""
        return not (self.gate.armed or self.calibration or self._requests)

    @property
    def status(self) -> Status:
        inputs, cues, calibration = self._inputs, self.driving.cues, self.calibration
        return Status(
            time_s=inputs.time_s,
            armed=self.gate.armed,
            mode=self.driving.mode,
            reason=self.gate.reason,
            fault=self.gate.fault,
            readiness=self._readiness(),
            plan=self.driving.plan,
            motion=self._motion,
            clear_m=self._clear_m,
            link=inputs.link,
            evidence=self._evidence,
            listening=cues.listening,
            bit=cues.bit,
            stimulus=(calibration or cues).stimulus,
            calibration=calibration.status(inputs.time_s) if calibration else None,
        )

    def play(self, sound: Sound) -> None:
        self.devices.sounds.play(sound)
        self._tell(sound)

    def _tell(self, event: Event) -> None:
        for listener in self._listeners:
            listener(event)

    def _sense(self) -> None:
        link = self.devices.motors.poll()
        self._pings: Mapping[Side, Ping] = self.devices.sonars.read()
        clear = {s: self._trackers[s].update(self._pings[s], link.odometry) for s in SIDES}
        stream = self.stream
        self._inputs = inputs = Inputs(
            self._clock(), stream.sample_time_s, link, clear, self._page_s, stream.poor_signal
        )
        self._clear_m = {
            side: c.range_m if self.gate.is_fresh(c.time_s, inputs) else None
            for side, c in clear.items()
        }

    def _senses(self) -> Senses:
        inputs = self._inputs
        return Senses(
            inputs.time_s,
            self._pings,
            self._clear_m,
            inputs.link.odometry,
            self.gate.reason,
            self._arm_ready,
            self.devices.camera,
        )

    def _readiness(self) -> Readiness:
        if not self._eeg_is_fresh():
            return "searching"
        if not self._inputs.link.ready:
            return "no_motors"
        return "poor_signal" if self._inputs.poor_signal else "ready"

    def _eeg_is_fresh(self) -> bool:
        return self.gate.is_fresh(self._inputs.eeg_time_s, self._inputs)

    def _report(self, wanted: Motion, allowed: Motion, decisions: Sequence[Decision]) -> None:
        now_s = self._inputs.time_s
        if allowed != self._motion or now_s - self._readings_s >= _READINGS_EVERY_S:
            blocked = self.gate.reason if self.gate.armed else ""
            self._tell(Readings(now_s, self._pings, self._inputs.link, wanted, allowed, blocked))
            self._motion, self._readings_s = allowed, now_s
        for decision in decisions:
            if decision.evidence:
                self._evidence = decision.evidence

    def _note_stop(self) -> None:
        """Whatever disarmed the gate, clear up and say so, once."""
        if self._was_armed and not self.gate.armed:
            self._was_armed, self._evidence = False, {}
            self._tell(Arming(self._clock(), False, self.gate.reason, self.gate.fault))
            self.play(Sound.FAULT if self.gate.fault else Sound.STOPPED)
            self.driving.reset(self._clock())

    def _recover(self, error: Exception) -> None:
        reason = f"The program failed ({type(error).__name__}: {error}). See `brainrover logs`."
        if reason != self.gate.reason and (self.gate.armed or not self.gate.fault):
            log.error("A stage of the loop failed", exc_info=error)
        self.gate.disarm(reason, fault=True)
        self._motion = STILL
        steps = (lambda: self.devices.motors.drive(STILL), self._note_stop, self._serve_requests)
        for step in steps:
            try:
                step()
            except Exception:  # the stage that failed may fail again; the others must still run
                log.debug("Failed while stopping", exc_info=True)

    def _heed_button(self, gesture: Gesture | None) -> None:
        try:
            if gesture in ("down", "held") and (self.gate.armed or self.calibration):
                if gesture == "held" or not self.driving.can_start_frame:
                    self._gestures.spend()
                    self.gate.disarm("The button was pressed.")
                    if self.calibration:
                        self._end_calibration(self.calibration)
            elif gesture == "held":
                self.play(Sound.GET_READY)  # let go now to arm
            elif gesture == "tap" and self.gate.armed:
                self.driving.start_frame(self._inputs.time_s)
            elif gesture == "tap":
                self._announcer = Announcer()  # say again how things stand
            elif gesture == "hold":
                self._arm("eeg")
            elif gesture == "long_hold":
                self._calibrate(ask.Calibrate("alpha"))
        except InputError as refusal:
            self.gate.disarm(str(refusal))
            self.play(Sound.REJECTED)

    def _serve_requests(self) -> None:
        while self._requests:
            request, future = self._requests.popleft()
            future.set_running_or_notify_cancel()
            try:
                self._serve(request, self._inputs.time_s)
            except InputError as refusal:
                _settle(future, refusal)
            except Exception as error:
                _settle(future, error)
                raise
            else:
                _settle(future, None)

    def _serve(self, request: ask.Request, now_s: float) -> None:
        match request:
            case ask.Stop(reason, fault):
                self.gate.disarm(reason, fault)
                self._note_stop()
                if self.calibration:
                    self.calibration.pause(reason)
            case ask.ArmRobot(mode):
                self._arm(mode)
            case ask.Command(command):
                self._need_mode("commands")
                self.driving.command(command, now_s)
            case ask.Hold(motion):
                self._need_mode("manual")
                self.driving.hold(motion, now_s)
            case ask.StartFrame():
                self.driving.start_frame(now_s)
            case ask.Presence():
                self._page_s = now_s
                self._sense()
            case ask.Flash():
                self._flashed(request, now_s)
            case ask.Calibrate():
                self._calibrate(request)
            case ask.SteerCalibration(action):
                self._steer_calibration(action)
            case ask.MeasureImpedance(on):
                self._need_idle()
                self.devices.eeg.measure_impedance(on)

    def _arm(self, mode: ask.Mode) -> None:
        self._need_idle()
        if self.devices.eeg.status().state == "impedance":
            raise InputError("The board is measuring impedance. End that first.")
        if mode == "eeg" and self.bundle is None:
            raise InputError("There is no model to drive with. Calibrate, or activate a model.")
        needs_page = mode == "manual" or (mode == "eeg" and self.driving.cues.needs_display)
        self.gate.arm(self._inputs, mode == "eeg", needs_page)
        self.driving.mode, self._was_armed, self._evidence = mode, True, {}
        self.driving.reset(self._inputs.time_s)
        self._tell(Arming(self._inputs.time_s, True, mode))
        self.play(Sound.ARMED)

    def _need_idle(self) -> None:
        if self.gate.armed:
            raise InputError("The robot is armed. Stop it first.")
        if self.calibration:
            raise InputError("A calibration is under way. End it first.")

    def _need_mode(self, mode: ask.Mode) -> None:
        if not self.gate.armed or self.driving.mode != mode:
            raise InputError(f"The robot is not armed in {mode} mode. Arm it that way first.")

    def _flashed(self, flash: ask.Flash, now_s: float) -> None:
        stimulus = (self.calibration or self.driving.cues).stimulus
        if not stimulus or flash.number != stimulus.number or flash.item not in stimulus.order:
            return
        if not -0.1 < now_s - flash.time_s < MARKER_LATENESS_S:
            return
        if self.calibration:
            self.calibration.flashed(flash.item, flash.time_s)
        else:
            self.stream.mark(f"flash/{flash.item}", flash.time_s)

    def _calibrate(self, request: ask.Calibrate) -> None:
        self._need_idle()
        trials = plan_calibration(request.paradigm, self._random, request.trials)
        source = self.devices.eeg
        if request.paradigm == "alpha":
            find_channels(find_paradigm("alpha").montage, source.channels, "The board")
        if not self._eeg_is_fresh():
            raise InputError("No EEG is arriving. Switch the board on, and wait for its signal.")
        self.calibration = Calibration(request.paradigm, trials, source, self.stream, self.play)

    def _steer_calibration(self, action: str) -> None:
        if not self.calibration:
            raise InputError("No calibration is under way. Start one first.")
        if action == "pause":
            self.calibration.pause("Paused.")
        elif action == "resume":
            self.calibration.resume()
        else:
            self._end_calibration(self.calibration)

    def _watch_calibration(self, calibration: Calibration) -> None:
        if not self._eeg_is_fresh():
            if not calibration.paused:
                self.play(Sound.SEARCHING)
            calibration.pause(_NO_EEG)
        elif calibration.needs_display and self._inputs.time_s - self._page_s > _PAGE_AGE_S:
            calibration.pause("The page that shows the flashes was closed or hidden.")
        elif calibration.paused == _NO_EEG:
            calibration.resume()

    def _end_calibration(self, calibration: Calibration) -> None:
        self.calibration = None
        if recording := calibration.recording():
            self._on_calibrated(calibration.paradigm, recording)
        if not calibration.finished:
            self.play(Sound.STOPPED)


def _settle(future: Future[None], error: Exception | None) -> None:
    if future.cancelled():
        return
    if error:
        future.set_exception(error)
    else:
        future.set_result(None)
