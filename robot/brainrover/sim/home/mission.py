"""The errand succeeds when the wanted object has been put down, or is held up, by the marker."""

from dataclasses import replace

from brainrover.core.messages import Sound
from brainrover.loop.status import Status
from brainrover.sim.geometry import Point
from brainrover.sim.home.camera import HomeCamera
from brainrover.sim.home.layout import lay_out
from brainrover.sim.maze.arm import SimArm
from brainrover.sim.maze.layout import HUES_DEG
from brainrover.sim.missions import Mission
from brainrover.sim.rig import Rig
from brainrover.sim.route import ahead

_FALSE_ECHOES = 0.005


class FetchAtHome(Mission):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        config, world = rig.config, rig.world
        if not isinstance(rig.camera, HomeCamera):  # a course that is started again has them
            if world.course.layout:
                hue_deg = HUES_DEG.get(config.shared.colour, config.shared.taught_hue_deg)
                world.course = lay_out(world.course, rig.seed, hue_deg)
                world.restart()
            rig.camera = HomeCamera(world, rig.clock, rig.seed)
            arm = SimArm(world, config, rig.clock, rig.seed) if config.arm.enabled else None
            camera = None if config.camera.kind == "none" else rig.camera
            rig.devices = replace(rig.devices, arm=arm, camera=camera)
            rig.sonars.false_share = _FALSE_ECHOES
        self.wanted = world.course.things[0]
        self._wrong = 0

    @property
    def route(self) -> tuple[Point, ...]:
        world = self.rig.world
        if world.carried:
            return (world.course.start[:2],)
        return tuple((t.x_m, t.y_m) for t in world.things if t.rgb == self.wanted.rgb)

    def judge(self, status: Status) -> bool | None:
        """It is judged when the robot says that it is done."""
        if Sound.DONE not in status.plan.sounds:
            return None
        world = self.rig.world
        moved = [t for t in world.things if t not in world.course.things]
        brought = [t.rgb for t in moved if world.course.in_goal(t.x_m, t.y_m)]
        if world.carried and world.course.in_goal(*ahead(world.pose, 0.2)[:2]):
            brought.append(world.carried.rgb)
        self._wrong = sum(rgb != self.wanted.rgb for rgb in brought)
        return brought == [self.wanted.rgb]

    def measures(self) -> dict[str, float]:
        arm = self.rig.devices.arm
        return {
            "wrong_objects": self._wrong,
            "soft_touches": len(self.rig.world.soft_touches),
            "grips": arm.grips if isinstance(arm, SimArm) else 0,
        }
