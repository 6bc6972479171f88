"""The camera in a cardboard maze: uneven light of some colour, noise, and what the arm carries."""

import cv2
import numpy as np

from brainrover.core.clock import Clock
from brainrover.core.messages import Image
from brainrover.sim.camera import SimCamera
from brainrover.sim.world import World

_BRIGHTNESS, _WARMTH = (0.45, 1.15), 0.12  # warm light raises red by this share, and lowers blue
_FALL_OFF = 0.25  # from the picture's middle to one side
_NOISE = 4.0  # grey levels
_LEAK = 0.04  # of the light, through whatever covers the lens


class MazeCamera(SimCamera):
    wall_bgr = (105, 145, 180)

    def __init__(self, world: World, clock: Clock, seed: int = 0) -> None:
        super().__init__(world, clock)
        self.covered = False
        rng = np.random.default_rng([seed, 2])
        colour = rng.uniform(*_BRIGHTNESS) * (1 + rng.uniform(-1, 1) * _WARMTH * np.arange(-1, 2))
        across = 1 + rng.uniform(-1, 1) * _FALL_OFF * self._left / self._left[0]
        self._light = np.broadcast_to(across[:, None] * colour, self._empty.shape).astype("f4")
        self._noise = _NOISE * rng.standard_normal(self._empty.shape, np.float32)

    def _draw(self) -> Image:
        picture = super()._draw()
        self._paint_carried(picture)
        lit = picture * (self._light * _LEAK if self.covered else self._light) + self._noise
        return np.asarray(cv2.convertScaleAbs(lit), np.uint8)
