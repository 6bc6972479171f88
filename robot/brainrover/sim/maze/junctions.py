"""Whether the wearer or the robot's own search finds the way: the first choice at each junction."""

from math import dist

from brainrover.loop.status import Status
from brainrover.sim.world import World

_AT_M, _LEFT_M = 0.25, 0.35  # from a cell's middle: it is at the junction, or has taken a way


class FirstChoices:
    """Only junctions on the route count, since in a wrong branch no way is the wanted one."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._right: dict[int, bool] = {}  # by the junction's place in the route
        self._at: int | None = None

    def watch(self, status: Status) -> None:
        """By where the body goes, whatever the robot understood."""
        route, here = self._world.course.route, self._world.pose[:2]
        if self._at is not None and dist(here, route[self._at]) > _LEFT_M:
            onward = route[self._at + 1]
            self._right[self._at] = dist(here, onward) < dist(route[self._at], onward) - _LEFT_M / 2
            self._at = None
        elif self._at is None and len(status.plan.choices) > 1:
            for index, cell in enumerate(route[:-1]):
                if index not in self._right and dist(here, cell) < _AT_M:
                    self._at, self._right[index] = index, False

    def share(self) -> float:
        """A junction where no way was taken counts as wrong, and so does never reaching one."""
        return sum(self._right.values()) / max(1, len(self._right))
