"""Which way each point of a picture lies from the lens."""

from math import cos, radians, sin, tan

import cv2
import numpy as np

from brainrover.config.shared import SharedConfig
from brainrover.core.messages import Floats, Image

_MOST_WIDTH_PX = 320  # enough to steer by, and a few milliseconds on a Pi


def reduced(bgr: Image) -> Image:
    rows, columns = bgr.shape[:2]
    if columns <= _MOST_WIDTH_PX:
        return bgr
    size = _MOST_WIDTH_PX, round(rows * _MOST_WIDTH_PX / columns)
    return np.asarray(cv2.resize(bgr, size, interpolation=cv2.INTER_AREA), np.uint8)


class Lens:
    def __init__(self, image: Image, config: SharedConfig) -> None:
        rows, columns = image.shape[:2]
        self._middle_px = (columns - 1) / 2, (rows - 1) / 2
        self._tilt_rad = radians(config.camera_tilt_deg)
        self.focal_px = columns / 2 / tan(radians(config.camera_view_deg) / 2)
        self.horizon_px = self._middle_px[1] - self.focal_px * tan(self._tilt_rad)

    def rays(self, x_px: Floats, y_px: Floats) -> tuple[Floats, Floats]:
        """Each one's bearing, and how far it rises over a metre of floor."""
        left, up = self._middle_px[0] - x_px, self._middle_px[1] - y_px
        c, s = cos(self._tilt_rad), sin(self._tilt_rad)
        ahead, up = self.focal_px * c + up * s, up * c - self.focal_px * s
        return np.arctan2(left, ahead), up / np.hypot(ahead, left)
