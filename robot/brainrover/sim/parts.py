"""The simulated robot, part by part, for `brainrover-robot doctor --sim`."""

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.core.devices import Button, Camera, EegSource, Sonars, Sounds
from brainrover.hardware.pi import Parts
from brainrover.hardware.servos import Servo
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import load_course
from brainrover.sim.rig import Rig
from brainrover.sim.study import RATE_HZ


class SimServo:
    pulse_us: int | None = None

    def hold(self, pulse_us: int) -> None:
        self.pulse_us = pulse_us

    def close(self) -> None:
        self.pulse_us = None


class SimParts(Parts):
    """A robot that is truly as `config` says, whatever settings its parts are opened with."""

    def __init__(self, config: Config) -> None:
        self._clock = ManualClock()
        brain = SyntheticBrain(config.eeg.channels, RATE_HZ)
        self.rig = Rig(load_course("rooms"), config, brain, self._clock)
        self.servos: dict[int, SimServo] = {}
        super().__init__(self._clock, self.rig.twin.open_port)

    def sleep(self, seconds: float) -> None:
        self._clock.advance(seconds)
        self.rig.advance()

    def eeg(self, config: Config) -> EegSource:
        return self.rig.eeg

    def sonars(self, config: Config) -> Sonars:
        self.rig.world.restart()  # it has no stand, so it has been driving about
        self.rig.sonars.dead.clear()  # closing them did that
        return self.rig.sonars

    def button(self, config: Config) -> Button:
        return self.rig.button

    def key(self) -> None:
        return None

    def sounds(self, config: Config) -> Sounds:
        return self.rig.sounds

    def servo(self, pin: int) -> Servo:
        return self.servos.setdefault(pin, SimServo())

    def camera(self, config: Config) -> Camera:
        return self.rig.camera
