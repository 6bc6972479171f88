"""One simulated run of a course, as fast as the computer can go."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import degrees

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.core.messages import Intent
from brainrover.core.physics import LONGEST_TICK_S
from brainrover.loop.events import Arming, Event, Listener
from brainrover.robot import Robot
from brainrover.sim.behaviour import IDLE
from brainrover.sim.brain import Brain
from brainrover.sim.course import Course
from brainrover.sim.display import Display
from brainrover.sim.geometry import Point
from brainrover.sim.missions import create_mission
from brainrover.sim.rig import Rig
from brainrover.sim.wearer import ManualWearer, Wearer
from brainrover.storage.bundle import Bundle

TICK_S = LONGEST_TICK_S
SETTLE_S = 15.0  # a wearer sits a while before driving, and the decoders learn the day's levels
_ARMS_WITHIN_S = 60.0


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    time_s: float  # from the first arming
    path_m: float
    commands: int
    collisions: tuple[Point, ...]
    trail: tuple[Point, ...]
    measures: dict[str, float]  # the mission's own
    trouble: str  # why a run failed
    course: Course  # as it was laid out for this run
    armed: bool = True  # it ever was
    turned_deg: float = 0.0  # either way
    button_presses: int = 0  # after the first arming
    wakings_s: tuple[float, ...] = ()  # how long each took


class Trial:
    """The real loop on a Rig, with a wearer. `tick` it to test, or `run` it to its end."""

    def __init__(
        self,
        course: Course,
        config: Config,
        bundle: Bundle | None,
        brain: Brain,
        seed: int = 0,
        manual: bool = False,
        listeners: Sequence[Listener] = (),
    ) -> None:
        self.clock = ManualClock()
        self.rig = Rig(course, config, brain, self.clock, seed)
        self.mission = create_mission(self.rig)
        self.wearer = (ManualWearer if manual else Wearer)(self.mission, Display())
        self.wearer.arming = True
        self._settled_s = 0.0 if manual else SETTLE_S
        heard = (self.wearer.listen, self._count, *listeners)
        self.robot = Robot(config, self.rig.devices, self.clock, bundle, heard, seed=seed)
        self.status = self.robot.status
        self._armed_s: float | None = None
        self._commands = self._presses = self._arming_presses = 0
        self.turned_rad = 0.0

    def tick(self) -> None:
        self.clock.advance(TICK_S)
        heading_rad = self.rig.world.pose.heading_rad
        self.rig.advance()
        self.turned_rad += abs(self.rig.world.pose.heading_rad - heading_rad)
        self.robot.tick()
        self.status = self.robot.status
        self._presses = self.wearer.presses  # a press after the last tick is no part of the run
        self.wearer.step(self.robot, self.status)

    def run(self) -> Outcome:
        self.wearer.arming = False
        while self.clock() < self._settled_s:
            self.tick()
        self.wearer.arming = True
        while self._armed_s is None and self.clock() < _ARMS_WITHIN_S:
            self.tick()
        if self._armed_s is None:
            return self._outcome(f"It could not be armed ({self.status.readiness}).")
        while (succeeded := self.mission.judge(self.status)) is None:
            if self.clock() - self._armed_s >= self.rig.world.course.time_limit_s:
                return self._outcome(f"It ran out of time. {self.status.reason}".strip())
            self.tick()
        return self._outcome("" if succeeded else self.status.reason or "The mission failed.")

    def sit(self, until_s: float) -> Outcome:
        """The wearer arms the robot once, as soon as it may, and then does nothing at all."""
        self.wearer.played = IDLE
        while self.clock() + TICK_S < until_s:
            self.wearer.arming = self._armed_s is None and self.clock() >= self._settled_s
            self.tick()
        if self._armed_s is None:
            return self._outcome(f"It could not be armed ({self.status.readiness}).")
        return self._outcome("")

    def _count(self, event: Event) -> None:
        if isinstance(event, Intent):
            self._commands += 1
        elif isinstance(event, Arming) and event.armed and self._armed_s is None:
            self._armed_s, self._arming_presses = event.time_s, self.wearer.presses

    def _outcome(self, trouble: str) -> Outcome:
        world, armed = self.rig.world, self._armed_s is not None
        return Outcome(
            succeeded=not trouble,
            time_s=self.clock() - (self._armed_s or 0.0),
            path_m=world.path_m,
            commands=self._commands,
            collisions=tuple(world.collisions),
            trail=(*world.trail, world.pose[:2]),
            measures=self.mission.measures(),
            trouble=trouble,
            course=world.course,
            armed=armed,
            turned_deg=degrees(self.turned_rad),
            button_presses=self._presses - self._arming_presses if armed else 0,
            wakings_s=tuple(self.wearer.wakings_s),
        )
