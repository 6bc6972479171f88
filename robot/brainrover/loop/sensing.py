"""The latest of every reading, with its age, as the gate and the controller want them."""

from collections.abc import Sequence
from math import inf

from brainrover.core.clock import Clock
from brainrover.core.devices import Devices
from brainrover.core.messages import SIDES, Side
from brainrover.gate.gate import Gate
from brainrover.gate.inputs import Inputs, is_fresh
from brainrover.gate.ranging import RangeTracker
from brainrover.loop.status import Readiness
from brainrover.loop.stream import Stream
from brainrover.plugins.controller import Senses


class Sensing:
    def __init__(
        self,
        devices: Devices,
        stream: Stream,
        gate: Gate,
        clock: Clock,
        sonars: Sequence[Side] = SIDES,
    ) -> None:
        self._devices, self._stream, self._gate, self._clock = devices, stream, gate, clock
        self._trackers = {side: RangeTracker(side) for side in sonars}
        self.page_time_s, self.key_trouble = -inf, ""
        self.read()

    def read(self) -> None:
        self.link = self._devices.motors.poll()
        self.pings = self._devices.sonars.read()
        self.sensors = {name: sensor.read() for name, sensor in self._devices.sensors.items()}
        self.time_s = now_s = self._clock()
        odometry = self.link.odometry
        self._clear = {s: t.update(self.pings[s], odometry) for s, t in self._trackers.items()}
        limits = self._gate.limits
        self.eeg_is_fresh = is_fresh(now_s - self._stream.sample_time_s, limits)
        self.clear_m: dict[Side, float | None] = dict.fromkeys(SIDES) | {
            side: clear.range_m if is_fresh(now_s - clear.time_s, limits) else None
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
            sensors=self.sensors,
            key_trouble=self.key_trouble,
            look=self._devices.camera.latest if self._devices.camera else None,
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
            guards=self.link.guards,
        )

    def readiness(self) -> Readiness:
        if not self.eeg_is_fresh:
            return "searching"
        if not self.link.ready:
            return "no_motors"
        return "poor_signal" if self._stream.poor_signal else "ready"
