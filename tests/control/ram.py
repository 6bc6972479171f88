"""Drives the gate, on the simulated rig, with no care for what is ahead."""

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.core.messages import SIDES, STILL
from brainrover.gate.gate import Gate
from brainrover.gate.inputs import Inputs
from brainrover.gate.ranging import RangeTracker
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import Course
from brainrover.sim.rig import Rig

_UNUSED_BRAIN = SyntheticBrain(["O1"], 200)


class Ram:
    def __init__(self, start, walls, seed=0, ticks_per_m=1000):
        course = Course(name="", mission="", drivers={}, time_limit_s=1, start=start, walls=walls)
        config = Config(motors={"encoder_ticks_per_m": ticks_per_m})
        self.clock = ManualClock()
        self.rig = Rig(course, config, _UNUSED_BRAIN, self.clock, seed)
        self.world, self.gate = self.rig.world, Gate(config.safety, bool(ticks_per_m))
        self._trackers = {side: RangeTracker(side) for side in SIDES}
        self.rig.devices.motors.poll()
        self.clock.advance(1.4)  # the UNO boots
        for _ in range(6):
            self.tick(STILL)
        self.gate.arm(self._inputs, by_eeg=False, needs_page=False)

    def tick(self, motion):
        self.clock.advance(0.05)
        self.rig.advance()
        devices, now_s = self.rig.devices, self.clock()
        link, pings = devices.motors.poll(), devices.sonars.read()
        clear = {s: self._trackers[s].update(pings[s], link.odometry) for s in SIDES}
        self._inputs = Inputs(now_s, now_s, link, clear, now_s)
        devices.motors.drive(self.gate.permit(motion, self._inputs))

    def push(self, motion, seconds):
        """Ask for the motion until it is refused or the time is up; then come to rest."""
        for _ in range(round(seconds / 0.05)):
            self.tick(motion)
            if reason := self.gate.reason:
                break
        for _ in range(10):
            self.tick(STILL)
        return reason
