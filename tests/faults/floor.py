"""Where things truly are. Points are complex numbers."""

from cmath import phase, rect
from math import pi, radians

from brainrover.sim.world import BODY_RADIUS_M

_FACING_RAD = {"front": 0.0, "left": pi / 2, "right": -pi / 2}
_HALF_BEAM_RAD = radians(15)
_ECHO_ERROR_M = 0.02
_HEARD_WITHIN_M = 0.8
_PINGS_BACK = 150  # five seconds, if all three sonars hear something


def faces(world, side, within_m):
    """Whether the nearest point of a wall or post is this near a sonar, and well in its beam."""
    if world.room_at(*world.pose[:2]) > within_m:
        return False
    sonar, facing = _sonar(world.pose, side)
    seen = [(point - sonar) / facing for point in _nearest_points(world, sonar)]
    return any(abs(point) < within_m and abs(phase(point)) < _HALF_BEAM_RAD for point in seen)


def touch_is_behind(world):
    centre = complex(*world.pose[:2])
    return ((_touched(world) - centre) / rect(1, world.pose.heading_rad)).real < 0


def touch_was_heard(world, echoes):
    """Whether an echo lately came from the spot that the body now touches."""
    spot = _touched(world)
    for pose, side, range_m in echoes[-_PINGS_BACK:]:
        sonar, facing = _sonar(pose, side)
        seen = (spot - sonar) / facing
        in_beam = abs(phase(seen)) < _HALF_BEAM_RAD and range_m < _HEARD_WITHIN_M
        if in_beam and abs(abs(seen) - range_m) < _ECHO_ERROR_M:
            return True
    return False


def _sonar(pose, side):
    facing = rect(1, pose.heading_rad + _FACING_RAD[side])
    return complex(*pose[:2]) + BODY_RADIUS_M * facing, facing


def _touched(world):
    centre = complex(*world.pose[:2])
    return min(_nearest_points(world, centre), key=lambda point: abs(point - centre))


def _nearest_points(world, to):
    for x0, y0, x1, y1 in world.walls:
        start, along = complex(x0, y0), complex(x1 - x0, y1 - y0)
        yield start + along * min(1, max(0, ((to - start) / along).real))
    for thing in world.things:
        centre = complex(thing.x_m, thing.y_m)
        yield centre + rect(thing.radius_m, phase(to - centre))
