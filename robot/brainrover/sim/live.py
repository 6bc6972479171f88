"""The simulator in real time, behind the console: `brainrover-robot run --sim`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.robot import Robot
from brainrover.sim.behaviour import Act
from brainrover.sim.brain import SyntheticBrain, states
from brainrover.sim.course import load_course
from brainrover.sim.missions import create_mission
from brainrover.sim.rig import Rig
from brainrover.sim.route import ahead
from brainrover.sim.study import RATE_HZ
from brainrover.sim.wearer import Wearer
from brainrover.sim.world import BODY_RADIUS_M

_TRAIL_SHOWN = 600


class LiveSim:
    """Make the Robot from `config`, `devices` and `listen`, and call `step` before each tick.

    `play`, `arm_robot` and `map` may be called from any thread.
    """

    def __init__(
        self,
        config: Config,
        clock: Clock,
        course: str = "rooms",
        channels: Sequence[str] | None = None,
        seed: int = 0,
    ) -> None:
        """The board has the configuration's electrodes, unless `channels` names others."""
        self._course = load_course(course)
        self.config = self._course.configure(config)
        traits = replace(self._course.traits, mains_hz=config.eeg.mains_hz)
        brain = SyntheticBrain(channels or config.eeg.channels, RATE_HZ, seed, traits)
        self.rig = Rig(self._course, self.config, brain, clock, seed)
        self.rig.real_time = True
        self._wearer = Wearer(create_mission(self.rig))
        self.devices, self.listen = self.rig.devices, self._wearer.listen
        self._succeeded: bool | None = None
        self._stopped = False

    def step(self, robot: Robot) -> None:
        """At the mission's end the wearer stops the robot; arming again starts the course anew."""
        self.rig.advance()
        status, wearer = robot.status, self._wearer
        if status.armed:
            wearer.arming = False
            if self._stopped:
                self.rig.world.restart()
                wearer.mission = create_mission(self.rig)
                self._succeeded, self._stopped = None, False
        if self._succeeded is None:
            self._succeeded = wearer.mission.judge(status)
            if self._succeeded is not None and status.armed and not wearer.played:
                wearer.stop()
        elif not status.armed:
            self._stopped = True
        wearer.step(robot, status)

    def arm_robot(self) -> None:
        """Have the wearer arm the robot with the button, as soon as it is ready."""
        self._wearer.arming = True

    def play(self, state: str | None, gaze: str | None = None) -> None:
        """Hold the wearer in a state, watching `gaze`; None lets the wearer act alone again."""
        if state is not None and state not in states():
            raise InputError(
                f"The wearer has no state {state!r}. Use one of {', '.join(states())}."
            )
        self._wearer.played = None if state is None else Act(state, gaze)

    def map(self) -> dict[str, Any]:
        """The world and the wearer now, for JSON. In metres and radians, with y up."""
        world, wearer = self.rig.world, self._wearer
        held, (x_m, y_m, _) = world.carried, ahead(world.pose, BODY_RADIUS_M)
        carried = [held.model_copy(update={"x_m": x_m, "y_m": y_m})] if held else []
        return {
            "course": self._course.name,
            "walls": world.walls,
            "furniture": [piece.model_dump(mode="json") for piece in world.course.furniture],
            "things": [thing.model_dump(mode="json") for thing in (*world.things, *carried)],
            "goal": list(world.course.goal) if world.course.goal else None,
            "route": list(wearer.mission.route),
            "pose": [round(value, 3) for value in world.pose],
            "radius_m": BODY_RADIUS_M,
            "trail": world.trail[-_TRAIL_SHOWN:],
            "collisions": len(world.collisions),
            "succeeded": self._succeeded,
            "wearer": {
                "played": wearer.played is not None,
                "state": wearer.act.state,
                "gaze": wearer.act.gaze,
                "want": wearer.want,
            },
        }
