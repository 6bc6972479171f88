"""The real arm driver on simulated servos, and what its gripper does to the world."""

from cmath import rect
from math import dist
from random import Random

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.devices import ArmPose
from brainrover.hardware.servo_arm import ServoArm
from brainrover.sim.course import Thing
from brainrover.sim.parts import SimServo
from brainrover.sim.world import BODY_RADIUS_M, World

_THERE_US = 20
_GRIP_DEPTH_M, _GRIP_SIDE_M = 0.02, 0.015  # how far off an object's middle may be
_KNOCK_M = 0.03


class SimArm(ServoArm):
    def __init__(self, world: World, config: Config, clock: Clock, seed: int = 0) -> None:
        super().__init__(config.arm, clock, lambda pin: SimServo())
        self.slip_share = 0.15  # of good grips, which let go as the arm lifts
        self.grips = 0
        self._world, self._reach_m = world, config.shared.reach_m
        self._rng = Random(f"arm {seed}")
        self._closed = False

    def move(self, pose: ArmPose, grip: bool) -> bool:
        there, config = super().move(pose, grip), self._config
        closed = abs(self.pulses_us[2] - config.closed_us) < _THERE_US
        lowered = dist(self.pulses_us[:2], config.reach_us) < _THERE_US
        if closed and not self._closed and lowered:
            self._grip()
        elif not closed:
            self.let_go(knocked=not lowered)
        self._closed = closed
        return there

    def let_go(self, knocked: bool = True) -> None:
        world = self._world
        if thing := world.carried:
            world.carried = None
            world.add_thing(self._placed(thing, self._gripper(), knocked))

    def close(self) -> None:
        """There is nothing to park, and the real one takes real time over it."""

    def _gripper(self) -> complex:
        x_m, y_m, heading_rad = self._world.pose
        return complex(x_m, y_m) + rect(BODY_RADIUS_M + self._reach_m, heading_rad)

    def _grip(self) -> None:
        world = self._world
        self.grips += 1
        for thing in world.things:
            at = complex(thing.x_m, thing.y_m)
            off = (at - self._gripper()) * rect(1, -world.pose.heading_rad)
            if abs(off) > 2 * thing.radius_m:
                continue
            others = tuple(other for other in world.things if other is not thing)
            between = abs(off.real) <= _GRIP_DEPTH_M and abs(off.imag) <= _GRIP_SIDE_M
            if between and self._rng.random() >= self.slip_share:
                world.things, world.carried = others, thing
            else:
                world.things = (*others, self._placed(thing, at, knocked=True))
            return

    def _placed(self, thing: Thing, at: complex, knocked: bool) -> Thing:
        at += knocked * rect(self._rng.uniform(0, _KNOCK_M), self._rng.uniform(0, 6.283))
        return thing.model_copy(update={"x_m": at.real, "y_m": at.imag})
