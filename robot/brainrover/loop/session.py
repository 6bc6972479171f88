"""What the robot is being used for: nothing, driving or calibrating; and who may change that."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from random import Random

from brainrover.core.devices import EegSource
from brainrover.core.errors import InputError
from brainrover.core.messages import Samples, Sound, Stimulus
from brainrover.core.recording import Recording
from brainrover.core.states import StateMachine
from brainrover.gate.gate import Gate
from brainrover.gate.rules import PAGE_AGE_S
from brainrover.loop import requests as ask
from brainrover.loop.calibration import NO_EEG, Calibration
from brainrover.loop.driving import Driving
from brainrover.loop.events import Arming, Listener
from brainrover.loop.sensing import Sensing
from brainrover.loop.stream import Stream
from brainrover.plugins.decoder import MARKER_LATENESS_S
from brainrover.plugins.paradigm import find_paradigm

_EARLY_FLASH_S = 0.1  # a display's clock may be a little ahead of the robot's


class State(StrEnum):
    STOPPED = "stopped"
    DRIVING = "driving"
    CALIBRATING = "calibrating"


TRANSITIONS = {
    State.STOPPED: {"arm": State.DRIVING, "calibrate": State.CALIBRATING},
    State.DRIVING: {"disarm": State.STOPPED},
    State.CALIBRATING: {"end": State.STOPPED},
}


@dataclass
class Session:
    gate: Gate
    driving: Driving
    sensing: Sensing
    stream: Stream
    source: EegSource
    random: Random
    tell: Listener
    on_calibrated: Callable[[str, Recording], None]
    calibration: Calibration | None = field(default=None, init=False)
    machine: StateMachine[State] = field(default_factory=lambda: StateMachine(TRANSITIONS))

    @property
    def busy(self) -> bool:
        return self.machine.state is not State.STOPPED

    @property
    def stimulus(self) -> Stimulus | None:
        return (self.calibration or self.driving.cues).stimulus

    def serve(self, request: ask.Request) -> None:
        """Carry out a request, or raise InputError with the reason not to."""
        now_s = self.sensing.time_s
        match request:
            case ask.Stop(reason, fault, code):
                self.gate.disarm(reason, fault, code)
                self.follow_gate()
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
                self.sensing.page_time_s = now_s
            case ask.Flash():
                self._flashed(request, now_s)
            case ask.Calibrate(paradigm, trials):
                self._calibrate(paradigm, trials)
            case ask.SteerCalibration(action):
                self._steer_calibration(action)
            case ask.MeasureImpedance(on):
                self._need_idle()
                self.source.measure_impedance(on)

    def follow_gate(self) -> None:
        """Whatever disarmed the gate, say so and clear up, once."""
        if not self.gate.armed and self.machine.on("disarm"):
            self.tell(Arming(self.sensing.time_s, False, self.gate.reason, self.gate.fault))
            self.tell(Sound.FAULT if self.gate.fault else Sound.STOPPED)
            self.driving.reset(self.sensing.time_s)

    def advance_calibration(self, samples: Samples | None) -> None:
        calibration, sensing = self.calibration, self.sensing
        if calibration is None:
            return
        if not sensing.eeg_is_fresh:
            if calibration.pause(NO_EEG, "EEG lost"):
                self.tell(Sound.SEARCHING)
        elif calibration.needs_screen and sensing.time_s - sensing.page_time_s > PAGE_AGE_S:
            calibration.pause("The page that shows the cues was closed or hidden.")
        else:
            calibration.resume("EEG back")
        calibration.update(sensing.time_s, samples)
        if calibration.finished:
            self._end_calibration(calibration)

    def _arm(self, mode: ask.Mode) -> None:
        self._need_idle()
        self._need_no_impedance()
        if mode == "eeg" and self.stream.bundle is None:
            raise InputError("There is no model to drive with. Calibrate, or activate a model.")
        needs_page = mode == "manual" or (mode == "eeg" and self.driving.cues.needs_display)
        self.gate.arm(self.sensing.inputs(), mode == "eeg", needs_page)
        self.stream.recover()
        self.driving.mode = mode
        self.machine.on("arm")
        self.driving.reset(self.sensing.time_s)
        self.tell(Arming(self.sensing.time_s, True, mode))
        self.tell(Sound.ARMED)

    def _need_idle(self) -> None:
        if self.machine.state is State.DRIVING:
            raise InputError("The robot is armed. Stop it first.")
        if self.machine.state is State.CALIBRATING:
            raise InputError("A calibration is under way. End it first.")

    def _need_no_impedance(self) -> None:
        if self.source.status().state == "impedance":
            raise InputError("The board is measuring impedance. End that first.")

    def _need_mode(self, mode: ask.Mode) -> None:
        if not self.gate.armed or self.driving.mode != mode:
            raise InputError(f"The robot is not armed in {mode} mode. Arm it that way first.")

    def _flashed(self, flash: ask.Flash, now_s: float) -> None:
        stimulus = self.stimulus
        if not stimulus or flash.number != stimulus.number or flash.item not in stimulus.order:
            return
        if not -_EARLY_FLASH_S < now_s - flash.time_s < MARKER_LATENESS_S:
            return
        if self.calibration:
            self.calibration.flashed(flash.item, flash.time_s)
        else:
            self.stream.mark(f"flash/{flash.item}", flash.time_s)

    def _calibrate(self, paradigm: str, trials: int | None) -> None:
        self._need_idle()
        self._need_no_impedance()
        plan = find_paradigm(paradigm).calibration.shuffled(self.random, trials)
        if not self.sensing.eeg_is_fresh:
            raise InputError("No EEG is arriving. Switch the board on, and wait for its signal.")
        self.calibration = Calibration(paradigm, plan, self.source, self.stream, self.tell)
        self.machine.on("calibrate")

    def _steer_calibration(self, action: str) -> None:
        if not self.calibration:
            raise InputError("No calibration is under way. Start one first.")
        if action == "pause":
            self.calibration.pause("Paused.")
        elif action == "resume":
            self.calibration.resume()
        else:
            self.tell(Sound.STOPPED)
            self._end_calibration(self.calibration)

    def _end_calibration(self, calibration: Calibration) -> None:
        self.calibration = None
        self.machine.on("end")
        if recording := calibration.recording():
            self.on_calibrated(calibration.paradigm, recording)
