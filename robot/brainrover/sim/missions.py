"""What counts as success on a course, and what is measured there."""

from pkgutil import resolve_name

from brainrover.loop.status import Status
from brainrover.sim.geometry import Point
from brainrover.sim.rig import Rig

MISSIONS = {
    "fetch": "brainrover.sim.maze.mission:Fetch",
    "home": "brainrover.sim.home.mission:FetchAtHome",
    "reach": "brainrover.sim.missions:Mission",
    "waypoints": "brainrover.sim.speed_missions:Waypoints",
    "corridor": "brainrover.sim.speed_missions:Corridor",
}


class Mission:
    """Get into the course's goal. Other missions override what differs.

    A mission is made before the robot, so it may add things to the world and devices to the rig.
    """

    def __init__(self, rig: Rig) -> None:
        self.rig = rig

    @property
    def route(self) -> tuple[Point, ...]:
        """The way that the wearer has in mind now. A strategy may cut its corners."""
        return self.rig.world.course.route

    def judge(self, status: Status) -> bool | None:
        """Called every tick from the first arming: True for success, False for failure."""
        world = self.rig.world
        return True if world.course.in_goal(world.pose.x_m, world.pose.y_m) else None

    def measures(self) -> dict[str, float]:
        """Figures of its own, at the end of a run. They are averaged into the summary."""
        return {}


def create_mission(rig: Rig) -> Mission:
    return resolve_name(MISSIONS[rig.world.course.mission])(rig)
