"""Under shared control the wearer only names ways, and has the robot go on when it has paused."""

from math import pi

from brainrover.controllers.shared.errand import WAYS
from brainrover.loop.status import Status
from brainrover.sim.missions import Mission

_ON_ROUTE_M = 0.25


class SharedStrategy:
    hands_free = True

    def __init__(self, mission: Mission) -> None:
        self._mission = mission

    def want(self, status: Status, delay_s: float) -> str | None:
        plan, pose, route = status.plan, self._mission.rig.world.pose, self._mission.route
        if not plan.choices:
            return "forward" if plan.waiting else None
        nearest = min(range(len(route) - 1), key=lambda index: pose.distance_to(route[index]))
        if pose.distance_to(route[nearest]) < _ON_ROUTE_M:
            quarters = round(pose.bearing_to(route[nearest + 1]) / (pi / 2))
            for way in plan.choices:
                if WAYS[way] == quarters:
                    return way
        return plan.choices[0]  # in a wrong branch all ways end blind, and bring it back
