"""Plane geometry, in plain floats: at this size numpy is slower."""

from collections.abc import Iterable, Iterator
from math import atan2, hypot, pi, tau
from typing import NamedTuple

Point = tuple[float, float]


class Pose(NamedTuple):
    x_m: float
    y_m: float
    heading_rad: float  # from the x axis toward the y axis; not wrapped

    def distance_to(self, point: Point) -> float:
        return hypot(point[0] - self.x_m, point[1] - self.y_m)

    def bearing_to(self, point: Point) -> float:
        """How far it must turn to the left to face the point."""
        return wrapped(atan2(point[1] - self.y_m, point[0] - self.x_m) - self.heading_rad)


class Wall(NamedTuple):
    x0_m: float
    y0_m: float
    x1_m: float
    y1_m: float

    def distance_to(self, x_m: float, y_m: float) -> float:
        x0, y0, x1, y1 = self
        dx, dy = x1 - x0, y1 - y0
        along = ((x_m - x0) * dx + (y_m - y0) * dy) / (dx * dx + dy * dy)
        along = 0.0 if along < 0 else 1.0 if along > 1 else along
        return hypot(x0 + along * dx - x_m, y0 + along * dy - y_m)

    def gap_to(self, other: "Wall") -> float:
        """The shortest distance between two segments."""
        if self.crosses(other):
            return 0.0
        return min(
            self.distance_to(other.x0_m, other.y0_m),
            self.distance_to(other.x1_m, other.y1_m),
            other.distance_to(self.x0_m, self.y0_m),
            other.distance_to(self.x1_m, self.y1_m),
        )

    def nearby(self, walls: Iterable["Wall"], reach_m: float) -> Iterator["Wall"]:
        """A quick sieve: at least those of the walls that come this close."""
        x0, y0, x1, y1 = self
        dx, dy = x1 - x0, y1 - y0
        length_m = hypot(dx, dy)
        c, s = dx / length_m, dy / length_m
        for wall in walls:
            ax, ay, bx, by = wall[0] - x0, wall[1] - y0, wall[2] - x0, wall[3] - y0
            a, b = ay * c - ax * s, by * c - bx * s
            if (a > reach_m and b > reach_m) or (a < -reach_m and b < -reach_m):
                continue
            a, b = ax * c + ay * s, bx * c + by * s
            if (a >= -reach_m or b >= -reach_m) and min(a, b) <= length_m + reach_m:
                yield wall

    def crosses(self, other: "Wall") -> bool:
        return self._straddles(other) and other._straddles(self)

    def _straddles(self, other: "Wall") -> bool:
        x0, y0, x1, y1 = self
        first = (x1 - x0) * (other.y0_m - y0) - (y1 - y0) * (other.x0_m - x0)
        second = (x1 - x0) * (other.y1_m - y0) - (y1 - y0) * (other.x1_m - x0)
        return first * second < 0


def wrapped(angle_rad: float) -> float:
    """The same direction, between -pi and pi."""
    return (angle_rad + pi) % tau - pi
