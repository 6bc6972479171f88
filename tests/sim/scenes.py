from functools import cache

from brainrover.sim.course import Course
from brainrover_host.api.simulating import default_model

model = cache(default_model)


def course(**changes):
    """One small room, with its goal round a corner."""
    room = {
        "name": "room",
        "mission": "reach",
        "drivers": {"step": ["alpha", "p300"], "posture": ["imagery"]},
        "time_limit_s": 150,
        "start": (0.5, 0.5, 0),
        "walls": [[(0, 0), (3, 0), (3, 3), (0, 3), (0, 0)]],
        "route": [(1.5, 2.0)],
        "goal": (0, 1.5, 3, 3),
    }
    return Course(**room | changes)
