"""What the robot is being used for: nothing, driving or calibrating; and who may change that."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from random import Random

from brainrover.core.devices import EegSource
from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Samples, Sound, Stimulus
from brainrover.core.recording import Recording
from brainrover.core.states import StateMachine
from brainrover.gate.gate import Gate
from brainrover.gate.rules import PAGE_AGE_S
from brainrover.loop import requests as ask
from brainrover.loop.calibration import NO_EEG, Calibration
from brainrover.loop.driving import Driving
from brainrover.loop.events import Arming, Listener
from brainrover.loop.practice import Practice, Practised
from brainrover.loop.sensing import Sensing
from brainrover.loop.sleep.dropout import Dropout
from brainrover.loop.stream import Stream
from brainrover.plugins.decoder import MARKER_LATENESS_S
from brainrover.plugins.paradigm import find_paradigm

_SHOWN_SHARE = 0.49  # of the frame rate: a half, less the error in measuring it
_EARLY_FLASH_S = 0.1  # a display's clock may be a little ahead of the robot's


class State(StrEnum):
    STOPPED = "stopped"
    DRIVING = "driving"
    CALIBRATING = "calibrating"
    DROPPED_OUT = "dropped out"  # stopped, but the waking cues would arm it


TRANSITIONS = {
    State.STOPPED: {"arm": State.DRIVING, "calibrate": State.CALIBRATING},
    State.DRIVING: {"disarm": State.STOPPED, "drop-out": State.DROPPED_OUT},
    State.DROPPED_OUT: {"arm": State.DRIVING, "stop": State.STOPPED},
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
    rearms: bool = False  # after a drop-out, by the waking cues
    key_is_switch: bool = False
    _dropout: Dropout | None = field(default=None, init=False)
    on_practised: Callable[[Practised], None] = lambda practised: None
    calibration: Calibration | None = field(default=None, init=False)  # or a Practice
    cut_short: bool = field(default=False, init=False)  # the last calibration was
    machine: StateMachine[State] = field(default_factory=lambda: StateMachine(TRANSITIONS))

    @property
    def busy(self) -> bool:
        return self.machine.state not in (State.STOPPED, State.DROPPED_OUT)

    @property
    def hears_wearer(self) -> bool:
        by_eeg = self.machine.state is State.DRIVING and self.driving.mode == "eeg"
        return by_eeg or self.machine.state is State.DROPPED_OUT

    @property
    def practice(self) -> Practice | None:
        return self.calibration if isinstance(self.calibration, Practice) else None

    @property
    def stimulus(self) -> Stimulus | None:
        return (self.calibration or self.driving.cues).stimulus

    def serve(self, request: ask.Request) -> None:
        """Carry out a request, or raise InputError with the reason not to."""
        now_s = self.sensing.time_s
        match request:
            case ask.Stop(reason, fault, code):
                self.gate.disarm(reason, fault, code)
                self._dropout = None
                self.follow_gate()
                self.stay_stopped()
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
                self._tap(now_s)
            case ask.Presence():
                self.sensing.page_time_s = now_s
            case ask.Flash():
                self._flashed(request, now_s)
            case ask.Flicker():
                self._flickered(request, now_s)
            case ask.Calibrate():
                self._calibrate(request)
            case ask.Practise(exercise, trials):
                self._practise(exercise, trials)
            case ask.SteerCalibration(action, reason):
                self._steer_calibration(action, reason)
            case ask.MeasureImpedance(on):
                self._need_idle()
                self.stay_stopped()
                self.source.measure_impedance(on)

    def follow_gate(self) -> None:
        """Whatever disarmed the gate, say so and clear up, once."""
        dropped_out = self._dropout is not None and self._dropout.is_all
        if not self.gate.armed and self.machine.on("drop-out" if dropped_out else "disarm"):
            self.tell(Arming(self.sensing.time_s, False, self.gate.reason, self.gate.fault))
            self.tell(Sound.FAULT if self.gate.fault else Sound.STOPPED)
            self.driving.reset(self.sensing.time_s)
            self.driving.sleep.forget()
            if dropped_out:
                self.driving.sleep.sleep("dropout", self.sensing.time_s)

    def await_rearming(self, decisions: Sequence[Decision]) -> None:
        """After a drop-out, give the waking cues, and arm the robot if they are answered."""
        if self.machine.state is not State.DROPPED_OUT:
            return
        if not (self._dropout and self._dropout.is_all):
            self.stay_stopped()
            return
        if not self.sensing.eeg_is_fresh:  # a cue could not be placed on the stream
            return
        self.driving.listen([d for d in decisions if d.command != "stop"], self.sensing.time_s)
        if self.driving.sleep.awake:
            try:
                self._arm("eeg")
            except InputError:
                self.driving.sleep.sleep("dropout", self.sensing.time_s)

    def stay_stopped(self) -> None:
        """From now on it takes a deliberate arming, even after a drop-out."""
        if self.machine.on("stop"):
            self.driving.reset(self.sensing.time_s)
            self.driving.sleep.forget()

    def advance_calibration(self, samples: Samples | None) -> None:
        calibration, sensing = self.calibration, self.sensing
        if calibration is None:
            return
        if not sensing.eeg_is_fresh:
            if calibration.pause(NO_EEG, "EEG lost"):
                self.tell(Sound.SEARCHING)
        elif calibration.needs_screen and sensing.time_s - sensing.page_time_s > PAGE_AGE_S:
            calibration.pause("The connection to the page that shows the cues was lost.")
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
        if mode == "key" and not (self.key_is_switch and self.driving.takes_switch):
            raise InputError(
                "Driving with a key needs one that is the switch, and a controller for one switch. "
                "Choose the key as the switch, on the console's Set-up page."
            )
        needs_page = mode == "manual" or (mode == "eeg" and self.driving.cues.needs_display)
        self.gate.arm(self.sensing.inputs(), mode == "eeg", needs_page)
        self.stream.recover()
        self.driving.mode = mode
        self.machine.on("arm")
        self.driving.reset(self.sensing.time_s)
        self.tell(Arming(self.sensing.time_s, True, mode))
        self.tell(Sound.ARMED)
        self._dropout = Dropout(self.gate, self.sensing) if self.rearms and mode == "eeg" else None
        if mode == "eeg":
            self.driving.sleep.wake(self.sensing.time_s)
        else:
            self.driving.sleep.forget()

    def _tap(self, now_s: float) -> None:
        if not self.gate.armed:
            raise InputError("The robot must be armed and waiting. Arm it first.")
        self.driving.tap(now_s)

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

    def _flickered(self, report: ask.Flicker, now_s: float) -> None:
        stimulus = self.stimulus
        if not stimulus or report.number != stimulus.number or not stimulus.hz:
            return
        if (hz := max(stimulus.hz.values())) >= _SHOWN_SHARE * report.frame_hz:
            reason = (
                f"This display draws {report.frame_hz:.0f} frames a second, and flicker at "
                f"{hz:g} Hz needs more than {2 * hz:g}. Turn off its power saving, use a faster "
                "one, or calibrate with lower frequencies."
            )
            self.serve(ask.Stop(reason, self.gate.armed, "page_silent"))
        elif not self.calibration:
            self.driving.cues.flickered(report.steady_s, now_s)

    def _calibrate(self, request: ask.Calibrate) -> None:
        self._need_idle()
        self._need_no_impedance()
        paradigm = request.paradigm
        chosen = find_paradigm(paradigm).calibration.chosen(request.choices or {})
        plan = chosen.shuffled(self.random, request.trials)
        if not self.sensing.eeg_is_fresh:
            raise InputError("No EEG is arriving. Switch the board on, and wait for its signal.")
        self.stay_stopped()
        self.calibration = Calibration(paradigm, plan, self.source, self.stream, self.tell)
        self.machine.on("calibrate")

    def _practise(self, exercise: str | None, trials: int | None) -> None:
        self._need_idle()
        self._need_no_impedance()
        if not self.sensing.eeg_is_fresh:
            raise InputError("No EEG is arriving. Switch the board on, and wait for its signal.")
        self.stream.recover()
        self.stay_stopped()
        self.calibration = Practice(
            exercise, trials, self.source, self.stream, self.tell, self.random, self.on_practised
        )
        self.machine.on("calibrate")

    def _steer_calibration(self, action: str, reason: str) -> None:
        if not self.calibration:
            raise InputError("No calibration is under way. Start one first.")
        if action == "pause":
            self.calibration.pause(reason)
        elif action == "resume":
            self.calibration.resume()
        else:
            self.tell(Sound.STOPPED)
            self._end_calibration(self.calibration)

    def discard_calibration(self) -> None:
        """End one that nobody meant to start, and keep nothing of it."""
        if self.calibration:
            self.calibration = None
            self.machine.on("end")

    def _end_calibration(self, calibration: Calibration) -> None:
        self.calibration, self.cut_short = None, not calibration.finished
        self.machine.on("end")
        if isinstance(calibration, Practice):
            calibration.end(self.sensing.time_s)
        elif recording := calibration.recording():
            self.on_calibrated(calibration.paradigm, recording)
