"""The latest of every reading, with its age, as the gate and the controller want them."""

from math import inf

from brainrover.clock import Clock
from brainrover.control.controller import Senses
from brainrover.control.gate import Gate, Inputs
from brainrover.control.ranging import RangeTracker
from brainrover.devices import Devices
from brainrover.loop.stream import Stream
from brainrover.messages import SIDES
from brainrover.status import Readiness


class Sensing:
    def __init__(self, devices: Devices, stream: Stream, gate: Gate, clock: Clock) -> None:
        self._devices, self._stream, self._gate, self._clock = devices, stream, gate, clock
        self._trackers = {side: RangeTracker(side) for side in SIDES}
        self.page_time_s = -inf
        self.read()

    def read(self) -> None:
        self.link = self._devices.motors.poll()
        self.pings = self._devices.sonars.read()
        self.time_s = self._clock()
        odometry = self.link.odometry
        self._clear = {s: self._trackers[s].update(self.pings[s], odometry) for s in SIDES}
        inputs = self.inputs()
        self.eeg_is_fresh = self._gate.is_fresh(inputs.eeg_time_s, inputs)
        self.clear_m = {
            side: clear.range_m if self._gate.is_fresh(clear.time_s, inputs) else None
            for side, clear in self._clear.items()
        }

    def inputs(self) -> Inputs:
        return Inputs(
            time_s=self.time_s,
            eeg_time_s=self._stream.sample_time_s,
            link=self.link,
            clear=self._clear,
            page_time_s=self.page_time_s,
            poor_signal=self._stream.poor_signal,
            eeg_lossy=self._stream.lossy,
        )

    def senses(self, arm_ready: bool, by_eeg: bool, listening: bool, evidence: float) -> Senses:
        return Senses(
            time_s=self.time_s,
            pings=self.pings,
            clear_m=self.clear_m,
            odometry=self.link.odometry,
            blocked=self._gate.reason,
            arm_ready=arm_ready,
            camera=self._devices.camera,
            by_eeg=by_eeg,
            listening=listening,
            evidence=evidence,
        )

    def readiness(self) -> Readiness:
        if not self.eeg_is_fresh:
            return "searching"
        if not self.link.ready:
            return "no_motors"
        return "poor_signal" if self._stream.poor_signal else "ready"
