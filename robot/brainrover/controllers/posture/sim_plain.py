"""A newcomer to postures, who reacts to what it sees: it plans nothing, and times nothing."""

from math import radians

from brainrover.controllers.posture.controller import Posture
from brainrover.controllers.posture.sim_strategy import PostureStrategy
from brainrover.loop.status import Status
from brainrover.sim.missions import Mission
from brainrover.sim.route import Route
from brainrover.sim.strategy import Strategy

_FACING_RAD, _ASTRAY_RAD = radians(30), radians(60)
_FREE_M = 0.5
_PATIENCE_S = 18.0  # with a hand that gets no answer; then it tries the other


class PlainStrategy:
    """It heads for the farthest point of the route that is in plain sight."""

    def __init__(self, mission: Mission) -> None:
        self._world, self._route = mission.rig.world, Route(mission)
        self._state, self._since_s = "", 0.0
        self._want: str | None = None

    def want(self, status: Status, delay_s: float) -> str | None:
        """Once it has begun a command, it keeps on until the posture changes."""
        if status.plan.state != self._state:
            self._state, self._want = status.plan.state, None
        if self._want is None:
            self._want, self._since_s = self._react(), status.time_s
        elif status.time_s - self._since_s > _PATIENCE_S:
            self._want, self._since_s = "left" if self._want == "right" else "right", status.time_s
        return self._want

    def _react(self) -> str | None:
        pose = self._world.pose
        off_rad = pose.bearing_to(self._route.way(pose.x_m, pose.y_m)[0])
        if self._state == Posture.CHOOSING:
            return "left" if off_rad > 0 else "right"
        if self._state == Posture.FORWARD:
            return "left" if abs(off_rad) > _ASTRAY_RAD else None
        facing = abs(off_rad) < _FACING_RAD and self._route.free_m(pose, _FREE_M) >= _FREE_M
        if facing:
            return "right"
        return "left" if self._state == Posture.STOPPED else None


def create(mission: Mission) -> Strategy:
    plain = mission.rig.world.course.plain_wearer
    return PlainStrategy(mission) if plain else PostureStrategy(mission)
