from colorsys import hsv_to_rgb

from brainrover.config.motors import MotorsConfig
from brainrover.sim.course import Thing
from brainrover.sim.maze.camera import MazeCamera
from brainrover.sim.maze.layout import HUES_DEG
from brainrover.sim.world import World
from tests.sim.scenes import course

OBJECTS = {
    name: tuple(round(part) for part in hsv_to_rgb(hue_deg / 360, 0.85, 200))
    for name, hue_deg in HUES_DEG.items()
}


def photograph(objects, seed=0, carried=None, covered=False):
    """A cardboard room, with objects at (ahead, left, rgb) from the lens. The seed is the light."""
    things = [Thing(x_m=1.6 + ahead, y_m=1.5 + left, rgb=rgb) for ahead, left, rgb in objects]
    world = World(course(start=(1.5, 1.5, 0), things=things), MotorsConfig())
    world.carried = carried and Thing(x_m=0, y_m=0, rgb=carried)
    camera = MazeCamera(world, lambda: 0.0, seed)
    camera.covered = covered
    return camera.latest().bgr
