"""The errand succeeds when the right object has been put down back at the start."""

from colorsys import rgb_to_hsv
from dataclasses import replace

from brainrover.core.messages import Sound
from brainrover.loop.status import Status
from brainrover.sim.course import Thing
from brainrover.sim.maze.arm import SimArm
from brainrover.sim.maze.camera import MazeCamera
from brainrover.sim.maze.junctions import FirstChoices
from brainrover.sim.maze.layout import HUES_DEG
from brainrover.sim.missions import Mission
from brainrover.sim.rig import Rig

_FALSE_ECHOES = 0.01  # cardboard corridors ring


class Fetch(Mission):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        config, world = rig.config, rig.world
        if not isinstance(rig.camera, MazeCamera):  # a course that is started again has them
            rig.camera = MazeCamera(world, rig.clock, rig.seed)
            arm = SimArm(world, config, rig.clock, rig.seed) if config.arm.enabled else None
            camera = None if config.camera.kind == "none" else rig.camera
            rig.devices = replace(rig.devices, arm=arm, camera=camera)
            rig.sonars.false_share = _FALSE_ECHOES
        hue_deg = HUES_DEG.get(config.shared.colour, config.shared.taught_hue_deg)
        self.wanted = min(world.things, key=lambda thing: _degrees_from(hue_deg, thing))
        self._was_armed = False
        self._choices = FirstChoices(world)

    def judge(self, status: Status) -> bool | None:
        """It is judged when the errand ends. A stop by the button only pauses that."""
        self._choices.watch(status)
        if status.armed:
            self._was_armed = True
        if status.armed or not self._was_armed:
            return None
        world = self.rig.world
        at_home = [t.rgb for t in world.things if world.course.in_goal(t.x_m, t.y_m)]
        if self.wanted.rgb in at_home:
            return not status.fault
        finished = Sound.DONE in list(self.rig.sounds.played)[-2:]
        return False if status.fault or finished else None

    def measures(self) -> dict[str, float]:
        arm = self.rig.devices.arm
        grips = {"grips": arm.grips} if isinstance(arm, SimArm) else {}
        return {"first_choice_right": self._choices.share(), **grips}


def _degrees_from(hue_deg: float, thing: Thing) -> float:
    return abs((360 * rgb_to_hsv(*thing.rgb)[0] - hue_deg + 180) % 360 - 180)
