"""A wearer's sense of the way: which points of the route can be driven to, and what lies beyond."""

from math import cos, dist, sin

from brainrover.sim.geometry import Point, Pose
from brainrover.sim.missions import Mission

_BERTHS_M = (0.3, 0.1, 0.0)  # the room that the wearer likes to leave, and will settle for
_CELL_M = 0.1


def ahead(pose: Pose, distance_m: float) -> Pose:
    x_m, y_m, heading_rad = pose
    return Pose(
        x_m + distance_m * cos(heading_rad), y_m + distance_m * sin(heading_rad), heading_rad
    )


class Route:
    def __init__(self, mission: Mission) -> None:
        self._mission, self._world = mission, mission.rig.world
        self._scene: object = None
        self._aims: dict[tuple[int, int], int] = {}

    def way(self, x_m: float, y_m: float) -> tuple[Point, ...]:
        """The rest of the route, from the last point of it that is in plain reach."""
        route = self._mission.route
        scene = route, self._world.walls, self._world.things
        if scene != self._scene:
            self._scene, self._aims = scene, {}
        cell = round(x_m / _CELL_M), round(y_m / _CELL_M)
        if cell not in self._aims:
            self._aims[cell] = self._aim((x_m, y_m), route)
        return route[self._aims[cell] :]

    def distance_m(self, x_m: float, y_m: float) -> float:
        """How far there is still to go from here."""
        way = self.way(x_m, y_m)
        return sum(map(dist, ((x_m, y_m), *way), way))

    def free_m(self, pose: Pose, most_m: float) -> float:
        """How far the robot could go straight on before it touched something."""
        free_m = 0.0
        while free_m < most_m:
            room_m = self._world.room_at(*ahead(pose, free_m)[:2])
            if room_m < 0.02 and free_m:
                return free_m
            free_m += max(room_m, 0.05)
        return most_m

    def _aim(self, here: Point, route: tuple[Point, ...]) -> int:
        here_m = self._world.room_at(*here) - 1e-6
        rooms_m: dict[int, float] = {}
        for berth_m in _BERTHS_M:
            for index in reversed(range(len(route))):
                if index not in rooms_m:
                    rooms_m[index] = self._world.room_along(here, route[index])
                if rooms_m[index] >= max(0.0, min(berth_m, here_m)):
                    return index
        return min(range(len(route)), key=lambda index: dist(here, route[index]))
