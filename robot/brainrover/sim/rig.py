"""A whole simulated robot: Devices for the loop, and the world that they sense and move."""

from math import ceil
from random import Random

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.devices import Devices
from brainrover.core.physics import LATE_TICK_S
from brainrover.hardware.motors import MotorLink
from brainrover.sim.brain import Brain
from brainrover.sim.camera import SimCamera
from brainrover.sim.course import Course
from brainrover.sim.devices import SimButton, SimEeg, SimSounds
from brainrover.sim.guards import SimGuards
from brainrover.sim.sketch_twin import SketchTwin
from brainrover.sim.sonars import SimSonars
from brainrover.sim.world import World


class Rig:
    """Call `advance` before each of the robot's ticks.

    Faults are injected on its parts: `eeg.fault`; `sonars.dead`, `.frozen` and `.lies`;
    `twin.unplug()`, `.plug_in()` and `.reset()`; `garble_serial`; `guards`; `world.add_wall` and
    `.add_thing`.
    """

    def __init__(
        self, course: Course, config: Config, brain: Brain, clock: Clock, seed: int = 0
    ) -> None:
        self.brain, self.clock, self.config, self.seed = brain, clock, config, seed
        self.real_time = False  # if set, nothing may hold up a tick
        self.world = World(course.laid_out(seed), config.motors, seed)
        self.twin = SketchTwin(clock, config=config)
        self.guards = SimGuards(self.world, self.twin, config)
        self.eeg = SimEeg(brain, clock, seed)
        self.sonars = SimSonars(self.world, seed)
        self.sonars.frozen.update(config.sonars.absent)
        self.button = SimButton(clock)
        self.sounds = SimSounds()
        self.camera = SimCamera(self.world, clock)
        motors = MotorLink(config, clock, open_port=self.twin.open_port)
        self.devices = Devices(
            self.eeg, motors, self.sonars, self.button, self.sounds, camera=self.camera
        )
        self._noise = Random(f"serial {seed}")
        self._time_s, self._duty = clock(), (0.0, 0.0)

    def advance(self) -> None:
        """Bring the world up to the clock."""
        now_s = self.clock()
        if now_s <= self._time_s:
            return
        self.sonars.fire(self._time_s)  # from the pose before: a ping takes time to come back
        duty = self.twin.duty
        mean = (duty[0] + self._duty[0]) / 2, (duty[1] + self._duty[1]) / 2
        mean = (0.0, 0.0) if self.guards.fallen else mean
        steps = ceil((now_s - self._time_s) / LATE_TICK_S)
        for _ in range(steps):
            self.twin.add_ticks(*self.world.advance(mean, (now_s - self._time_s) / steps))
        self.guards.sense()
        self._time_s, self._duty = now_s, self.twin.duty

    def garble_serial(self, share: float) -> None:
        """From now on, spoil this share of the bytes on the serial line, in both directions."""
        noise = self._noise

        def line(data: bytes) -> bytes:
            return bytes(noise.randrange(256) if noise.random() < share else b for b in data)

        self.twin.line = line if share else None
