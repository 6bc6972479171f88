"""The simulated robot, with taps that note what truly happens on its wires."""

from dataclasses import replace
from math import inf
from types import SimpleNamespace

from brainrover.core.clock import ManualClock
from brainrover.core.devices import KeyState
from brainrover.core.messages import SIDES, Echo, Measurement
from brainrover.hardware import wire
from brainrover.hardware.motors import MotorLink
from brainrover.hardware.servo_arm import ServoArm
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.parts import SimServo
from brainrover.sim.rig import Rig
from brainrover.sim.study import RATE_HZ

_PACKET_SAMPLES = 2


class Body:
    """`clock` is the world's time. The program has `loop_clock`, which can leap ahead of it."""

    def __init__(self, scenario, config, channels):
        self.clock = ManualClock()
        brain = SyntheticBrain(channels, RATE_HZ, scenario.seed)
        self.rig = rig = Rig(scenario.course(), config, brain, self.clock, scenario.seed)
        self.world, self._rng = rig.world, scenario.random("body")

        self.leap = (inf, 0.0)  # when, and how far
        self.packet_loss = 0.0
        self.noise = {"commands": 0.0, "reports": 0.0}  # the share of bytes spoilt
        self.postdated = None  # the side whose pings carry a time an hour ahead

        self.worked_s = dict.fromkeys(("eeg", "link", *SIDES), -inf)
        """When each last gave data."""
        self.frame_s = -inf  # when the sketch last got a whole frame
        self.sent = (-inf, False)  # when the program last sent a frame, and whether it said "move"
        self.echoes = []  # the pose, side and range of each

        self._read_eeg, self._read_sonars = rig.eeg.read, rig.sonars.read
        rig.eeg.read, rig.sonars.read, rig.twin.line = self._eeg, self._sonars, self._line
        motors = MotorLink(config, self.loop_clock, rig.twin.open_port)
        self.arm = ServoArm(config.arm, self.loop_clock, lambda pin: SimServo())
        self.arm.pulses_us = (
            *config.arm.reach_us,
            config.arm.closed_us,
        )  # an errand folds it first
        self.arm.move("reach", True)
        self.sensor_stopped_s = None
        spare = SimpleNamespace(
            read=lambda: Measurement(0, self.sensor_stopped_s or self.loop_clock())
        )
        self.devices = replace(rig.devices, motors=motors, arm=self.arm, sensors={"spare": spare})
        key = SimpleNamespace(use=lambda choice: None, read=KeyState)
        self.devices = replace(self.devices, key=key)
        if not scenario.headset:
            rig.eeg.fault = "silence"
        if scenario.unplugged:
            rig.sonars.dead.add(scenario.unplugged)

    @property
    def arm_moved(self):
        """In this step."""
        return self.arm.pulses_us != self._pulses_us

    def loop_time(self, time_s):
        at_s, by_s = self.leap
        return time_s + by_s if time_s >= at_s else time_s

    def loop_clock(self):
        return self.loop_time(self.clock())

    def advance(self, seconds):
        pose, self._pulses_us = self.world.pose, self.arm.pulses_us
        self.clock.advance(seconds)
        self.rig.advance()
        if self.rig.eeg.fault != "silence":
            self.worked_s["eeg"] = self.clock()
        for side, ping in self._read_sonars().items():
            if ping.echo is not Echo.DEAD and ping.time_s > self.worked_s[side]:
                self.worked_s[side] = ping.time_s
                if ping.range_m is not None:
                    self.echoes.append((pose, side, ping.range_m))

    def _eeg(self):
        """Lost packets are counted and bridged, as the real driver does with short gaps."""
        samples = self._read_eeg()
        if samples and (self.packet_loss or self.leap[1]):
            packets = samples.uv.shape[1] // _PACKET_SAMPLES
            lost = sum(self._rng.random() < self.packet_loss for _ in range(packets))
            lost = max(samples.lost, lost * _PACKET_SAMPLES)
            return replace(samples, time_s=self.loop_time(samples.time_s), lost=lost)
        return samples

    def _sonars(self):
        pings = self._read_sonars()
        if self.leap[1] or self.postdated:
            for side, ping in pings.items():
                ahead_s = 3600 if side == self.postdated else 0
                pings[side] = replace(ping, time_s=self.loop_time(ping.time_s) + ahead_s)
        return pings

    def _line(self, frame):
        is_command, rng, now_s = len(frame) == wire.COMMAND_BYTES, self._rng, self.clock()
        heard = frame
        if share := self.noise["commands" if is_command else "reports"]:
            heard = bytes(rng.randrange(256) if rng.random() < share else b for b in frame)
        if is_command and frame[1] == wire.FORWARD:
            return heard
        if is_command:
            self.sent = now_s, any(frame[3:7])  # the two duties
            self.frame_s = now_s if heard == frame else self.frame_s
        elif heard == frame and frame[1] != wire.SENSORS:
            self.worked_s["link"] = now_s
        return heard
