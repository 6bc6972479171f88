"""How long the robot takes over a picture, on the simulated camera's views of the home."""

import time
from collections.abc import Iterator
from math import tau
from statistics import fmean

from brainrover.bench.figures import Figure
from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.sim.course import load_course
from brainrover.sim.home.camera import HomeCamera
from brainrover.sim.route import ahead
from brainrover.sim.world import World
from brainrover.vision.colours import chosen_colour
from brainrover.vision.finding import Picture
from brainrover.vision.floor import scan_floor
from brainrover.vision.marker import find_marker
from brainrover.vision.turning import View, turn_on_the_spot

_VIEWS = 25  # of each home, as the robot turns a circle


def measure_pictures(homes: int) -> Iterator[Figure]:
    config, clock, course = Config(), ManualClock(), load_course("home")
    shared, finding_s, steering_s, markers = config.shared, [], [], 0
    for seed in range(homes):
        world = World(course.laid_out(seed), config.motors)
        camera, before, middle = HomeCamera(world, clock, seed), None, ahead(world.pose, 0.3)
        for step in range(_VIEWS):
            world.pose = middle._replace(heading_rad=step * tau / _VIEWS)
            clock.advance(1.0)
            frame = camera.latest()
            assert frame
            began_s = time.process_time()
            Picture(frame.bgr, shared).find(chosen_colour(shared))
            markers += bool(find_marker(frame.bgr, shared))
            found_s = time.process_time()
            scan, view = scan_floor(frame.bgr, shared), View(frame.bgr, shared)
            if before and (matches := before.match(view, tau / _VIEWS, False)):
                turn_on_the_spot(matches, scan, shared, config.safety.body_radius_m)
            before = view
            finding_s.append(found_s - began_s)
            steering_s.append(time.process_time() - found_s)
    assert markers, "a search that never finds the marker would be too quick"
    yield Figure(
        "Finding objects and the marker in a picture", 1e3 * fmean(finding_s), "ms", "under 15"
    )
    yield Figure("Finding free floor and the turn in a picture", 1e3 * fmean(steering_s), "ms")
