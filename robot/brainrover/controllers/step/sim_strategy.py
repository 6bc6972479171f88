"""Driving in steps: of the headings that turns can reach, take the one whose step gains most."""

from math import pi, radians

from brainrover.loop.status import Status
from brainrover.sim.geometry import Pose, wrapped
from brainrover.sim.missions import Mission
from brainrover.sim.route import Route, ahead

_TURN_COST = 0.2  # of a step's length: what one more turn command has to gain
_STANDOFF_M = 0.2  # about where the robot stops itself
_BERTH_M = 0.25  # the room that the wearer likes to leave
_WORTH_M = 0.1
_HOPELESS_M = 1000.0


class StepStrategy:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._world, self._route = mission.rig.world, Route(mission)
        step = mission.rig.config.step
        self._step_m, self._turn_rad = step.forward_m, radians(step.turn_deg)
        self._chosen: tuple[object, str] = None, "forward"
        self._refused: list[Pose] = []  # where the robot would not go on

    def want(self, status: Status, delay_s: float) -> str | None:
        world = self._world
        if not status.plan.waiting or world.speed_m_s or world.turn_rad_s:
            return None
        if "blocked" in status.plan.state and world.pose not in self._refused:
            self._refused = [*self._refused[-11:], world.pose]
        situation = world.pose, self._refused, self._mission.route, world.walls, world.things
        if situation != self._chosen[0]:
            self._chosen = situation, self._choose(world.pose)
        return self._chosen[1]

    def _choose(self, pose: Pose) -> str:
        most = round(pi / self._turn_rad)
        turns = min(range(-most, most + 1), key=lambda turns: self._cost_m(pose, turns))
        return "forward" if turns == 0 else "left" if turns > 0 else "right"

    def _cost_m(self, pose: Pose, turns: int) -> float:
        pose = pose._replace(heading_rad=pose.heading_rad + turns * self._turn_rad)
        step_m = self._route.free_m(pose, self._step_m + _STANDOFF_M) - _STANDOFF_M
        hopeless = step_m < min(_WORTH_M, self._step_m / 2) or any(
            pose.distance_to(other[:2]) < _WORTH_M
            and abs(wrapped(pose.heading_rad - other.heading_rad)) < self._turn_rad / 2
            for other in self._refused
        )
        cost_m = _TURN_COST * self._step_m * abs(turns)
        if hopeless:
            return _HOPELESS_M + cost_m + self._step_m * (turns == 0)  # with no way on, look around
        end = ahead(pose, step_m)[:2]
        room_m = self._world.room_along(ahead(pose, step_m / 3)[:2], end, _BERTH_M)
        return cost_m + self._route.distance_m(*end) + self._step_m * (1 - room_m / _BERTH_M)
