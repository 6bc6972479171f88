"""The simulation of `brainrover try`: a real wearer, or until there is one, a simulated one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.core.messages import Sound
from brainrover.eeg.headset import Headset
from brainrover.loop.requests import Stop
from brainrover.robot import Robot
from brainrover.sim.course import course_names
from brainrover.sim.live import LiveSim
from brainrover.sim.missions import create_mission

Choose = Callable[[str | None, bool | None], None]
"""Start again in another course, or with or without the headset. None leaves each as it is."""

_ENDINGS = {
    True: "You made it! Drive again, and the course starts anew.",
    False: "That did not work out. Drive again, and the course starts anew.",
}


class StandInSim(LiveSim):
    """The simulated wearer drives, while the search for the headset goes on."""

    def __init__(
        self, config: Config, clock: Clock, course: str, headset: Headset, choose: Choose
    ) -> None:
        super().__init__(config, clock, course)
        self.choose, self._headset, self._courses = choose, headset, course_names()

    def step(self, robot: Robot) -> None:
        self._headset.read()  # or its samples would pile up
        super().step(robot)

    def map(self) -> dict[str, Any]:
        found = self._headset.status().state != "searching"
        trying = {"courses": self._courses, "sought": self._headset.sought, "found": found}
        return {**super().map(), "try": trying}


class HeadsetSim(StandInSim):
    """Nothing but the headset's signal and the console reach the robot."""

    def __init__(
        self, config: Config, clock: Clock, course: str, headset: Headset, choose: Choose
    ) -> None:
        super().__init__(config, clock, course, headset, choose)
        self.devices, self.listen = replace(self.devices, eeg=headset), lambda event: None
        self._mission = self._wearer.mission

    def step(self, robot: Robot) -> None:
        self.rig.advance()
        status = robot.status
        if self._succeeded is None:
            self._succeeded = self._mission.judge(status)
            if self._succeeded is not None and status.armed:
                robot.submit(Stop(_ENDINGS[self._succeeded], code="finished"))
                robot.tell(Sound.DONE if self._succeeded else Sound.REJECTED)
        elif status.armed:
            self.rig.world.restart()
            self._mission, self._succeeded = create_mission(self.rig), None

    def arm_robot(self) -> None:
        raise InputError("The wearer is real, and arms the robot in the console.")

    def play(self, state: str | None, gaze: str | None = None) -> None:
        raise InputError("The wearer is real, so there is no simulated one to play.")

    def map(self) -> dict[str, Any]:
        return {**super().map(), "wearer": None}
