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
_LEVEL_PX = 1.5  # no foot is this near the horizon
_EDGE_SHARE, _EDGE_LEVELS = 0.1, 6.0
_FAINT_GAIN = 2.2
_FARTHEST_M = 10.0
# A painted skirting board is this much brighter than its wall, and about as white.
_BRIGHTER, _SAME_TINT = (1.05, 1.6), 1.2


class Scan(NamedTuple):
    bearings_rad: Floats  # from left to right
    ranges_m: Floats  # from the lens; NaN where no foot was found
    errors_m: Floats  # that one pixel makes


def scan_floor(bgr: Image, config: SharedConfig) -> Scan:
    lens, columns = Lens(bgr, config), bgr.shape[1]
    top, count = max(0, round(lens.horizon_px) - _SPAN_PX), columns // _STRIP_PX
    strips = cv2.resize(bgr[top:], (count, len(bgr) - top), interpolation=cv2.INTER_AREA)
    strips = cv2.blur(strips.astype(np.float32), (1, 2), anchor=(0, 0))
    above, below, each = strips[:-_SPAN_PX], strips[_SPAN_PX:], np.arange(count)
    steps, first_px = _edges(strips), top + (_SPAN_PX + 1) / 2
    edge, found = _first_edge(steps, np.zeros(count))

    # That edge may be the top of something low, such as a can or a skirting board.
    band = below[edge.round().astype(int), each]
    gains = (band + 1) / (strips[0] + 1)
    skirting = (gains.mean(axis=1) > _BRIGHTER[0]) & (gains.mean(axis=1) < _BRIGHTER[1])
    skirting &= gains.max(axis=1) < _SAME_TINT * gains.min(axis=1)
    too_high = first_px + edge < lens.horizon_px + _LEVEL_PX
    lower, found_lower = _first_edge(steps, edge + _SPAN_PX)
    one_band = _contrast(band, above[(lower.astype(int) - 1).clip(0), each]) < 1
    foot = np.where((skirting | too_high) & found_lower & one_band, lower, edge)

    bearings_rad, rises = lens.rays((each + 0.5) * columns / count - 0.5, first_px + foot)
    height_m = config.camera_height_m
    ranges_m = np.where(found, height_m / np.maximum(-rises, height_m / _FARTHEST_M), np.nan)
    return Scan(bearings_rad, ranges_m, ranges_m**2 / (height_m * lens.focal_px))


def _contrast(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Over 1 where two colours differ by more than noise and uneven light explain."""
    steps = abs(one - other) / (_EDGE_SHARE * np.maximum(one, other) + _EDGE_LEVELS)
    return np.maximum(np.maximum(steps[..., 0], steps[..., 1]), steps[..., 2])


def _edges(strips: np.ndarray) -> np.ndarray:
    """The contrast down each strip. Over a wide surface noise averages out, and less will do."""
    sharp = _contrast(strips[:-_SPAN_PX], strips[_SPAN_PX:])
    smooth = cv2.blur(strips, (5, 3))
    faint = _FAINT_GAIN * _contrast(smooth[:-_SPAN_PX], smooth[_SPAN_PX:])
    wide = _contrast(strips[_SPAN_PX], smooth[_SPAN_PX]) < 0.5
    alone = cv2.dilate(sharp, np.ones((4 * _SPAN_PX + 1, 5))) < 1.5
    return np.maximum(sharp, faint * (wide & alone))


def _first_edge(steps: np.ndarray, from_rows: Floats) -> tuple[Floats, np.ndarray]:
    """The row of each column's first edge, to a part of a pixel, and whether it has one."""
    edges = (steps > 1) & (np.arange(len(steps))[:, None] >= from_rows)
    near = np.minimum(edges.argmax(axis=0) + np.arange(_SPAN_PX + 2)[:, None], len(steps) - 1)
    weights = steps[near, np.arange(steps.shape[1])] ** 2 + 1e-9
    return (near * weights).sum(axis=0) / weights.sum(axis=0), np.asarray(edges.any(axis=0))
