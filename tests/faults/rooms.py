"""Where the drives take place."""

from cmath import rect
from math import degrees

from brainrover.sim.course import Course, Thing


def room(rng, opening):
    """A small one with posts in it. The `opening` sets a trap for a robot that sets straight off:
    a wall ahead, one that closes in from a side, or a post that will slip out of the front beam."""
    width_m, depth_m = rng.uniform(3, 5), rng.uniform(2, 4)
    start = complex(rng.uniform(0.2, width_m - 0.2), rng.uniform(0.2, depth_m - 0.2))
    heading_rad, side = rng.uniform(-3.14, 3.14), rng.choice([-1, 1])
    if opening == "wall":
        gap_m = rng.uniform(0.13, 0.4)
        start = complex(0.6, gap_m if side > 0 else depth_m - gap_m)
        heading_rad = -side * rng.uniform(0, 0.2)
    elif opening == "dead end":
        start = complex(width_m - rng.uniform(0.6, 0.9), depth_m / 2)
        heading_rad = rng.uniform(-0.2, 0.2)
    posts = [(complex(rng.uniform(0, width_m), rng.uniform(0, depth_m)), r) for r in (0.04, 0.12)]
    posts = [(at, radius_m) for at, radius_m in posts if abs(at - start) > 0.7]
    if opening == "post":
        start = complex(width_m, depth_m) / 2
        ahead = complex(rng.uniform(0.6, 0.8), side * rng.uniform(0.08, 0.125))
        posts = [(start + ahead * rect(1, heading_rad), 0.03)]
    things = [Thing(x_m=at.real, y_m=at.imag, radius_m=radius_m) for at, radius_m in posts]
    return _course((start.real, start.imag, degrees(heading_rad)), width_m, depth_m, things)


def corridor(rng, width_m):
    start = (0.4, width_m / 2 + rng.uniform(-0.04, 0.04), rng.uniform(-5, 5))
    return _course(start, 6, width_m, [])


def _course(start, x_m, y_m, things):
    walls = [[(0, 0), (x_m, 0), (x_m, y_m), (0, y_m), (0, 0)]]
    return Course(
        name="", mission="", drivers={}, time_limit_s=1, start=start, walls=walls, things=things
    )
