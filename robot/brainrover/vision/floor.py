"""How far the floor is free in each direction, as one picture shows it.

Whatever is seen level with the lens stands upright. It is followed down to its first edge, which is
its foot, and the height of the lens then gives its distance. So a rug or a shadow is no obstacle,
and a pattern on an obstacle only makes it seem farther off.
"""

from typing import NamedTuple

import cv2
import numpy as np

from brainrover.config.shared import SharedConfig
from brainrover.core.messages import Floats, Image
from brainrover.vision.lens import Lens

_STRIP_PX = 4
_SPAN_PX = 4  # of a blurred edge
_LEVEL_PX = 1.5
_EDGE_SHARE, _EDGE_LEVELS = 0.1, 6.0
_FARTHEST_M = 10.0
_BRIGHTER, _GREY = 1.1, 0.72  # a painted skirting board: than the wall, and its least to its most


class Scan(NamedTuple):
    bearings_rad: Floats  # from left to right
    ranges_m: Floats  # from the lens; NaN where no foot was found


def scan_floor(bgr: Image, config: SharedConfig) -> Scan:
    lens, columns = Lens(bgr, config), bgr.shape[1]
    top = max(0, round(lens.horizon_px) - _SPAN_PX)
    count = columns // _STRIP_PX
    strips = cv2.resize(bgr[top:], (count, len(bgr) - top), interpolation=cv2.INTER_AREA)
    strips = cv2.blur(strips.astype(np.float32), (1, 2), anchor=(0, 0))
    above, below = strips[:-_SPAN_PX], strips[_SPAN_PX:]
    steps = abs(above - below) / (_EDGE_SHARE * np.maximum(above, below) + _EDGE_LEVELS)
    steps = np.maximum(np.maximum(steps[..., 0], steps[..., 1]), steps[..., 2])
    rows, each = np.arange(len(steps))[:, None], np.arange(count)

    def first_edge(from_row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        edges = (steps > 1) & (rows >= from_row)
        first = edges.argmax(axis=0)
        near = np.minimum(first + np.arange(_SPAN_PX + 2)[:, None], len(steps) - 1)
        weights = steps[near, each] ** 2 + 1e-9
        return (near * weights).sum(axis=0) / weights.sum(axis=0), np.asarray(edges.any(axis=0))

    foot, found = first_edge(np.zeros(count))
    past = np.minimum(foot.round().astype(int) + 1, len(below) - 1)
    wall, band = strips[0], below[past, each]
    skirting = (band.min(axis=1) > _GREY * band.max(axis=1)) & (
        band.sum(axis=1) > _BRIGHTER * wall.sum(axis=1)
    )
    too_high = top + foot + (_SPAN_PX + 1) / 2 < lens.horizon_px + _LEVEL_PX  # so it is a top
    lower, found_lower = first_edge(past + _SPAN_PX)
    foot = np.where((skirting | too_high) & found_lower, lower, foot)
    x_px = (each + 0.5) * columns / count - 0.5
    bearings_rad, rises = lens.rays(x_px, top + foot + (_SPAN_PX + 1) / 2)
    height_m = config.camera_height_m
    ranges_m = height_m / np.maximum(-rises, height_m / _FARTHEST_M)
    return Scan(bearings_rad, np.where(found, ranges_m, np.nan))
