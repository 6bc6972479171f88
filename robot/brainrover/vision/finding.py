"""Where the objects of one colour are, as one picture shows them."""

from dataclasses import dataclass
from math import atan, cos, radians, sin, tan

import cv2
import numpy as np

from brainrover.config.shared import SharedConfig
from brainrover.core.messages import Box, Image
from brainrover.vision.colours import LEAST_VALUE, Colour
from brainrover.vision.lens import Lens

_MOST_WIDTH_PX = 320  # enough to aim by, and a few milliseconds on a Pi
_SPECK = np.ones((3, 3), np.uint8)
_LEAST_WIDTH = 0.02  # of the picture's
_LEAST_FILL = 0.6  # of its bounding box; a ball fills 0.79
_LEAST_HEIGHT = 0.4  # of its width; a flatter patch is tape or a stain on the floor
_FLOOR_ERROR = 0.5  # of the camera's height: how far from the floor an object's foot may seem
_ALONE, _LEAST_BESIDE = 1.8, 0.12  # its widths to each side, and the share of them that matches
_LEAST_STEM_PX, _STEM_SHARE = 16, 0.85
_LEAST_CONTRAST = 6.0  # grey levels


@dataclass(frozen=True, slots=True)
class Sighting:
    """The middle of an object, from the lens."""

    ahead_m: float
    left_m: float
    lifted: bool  # its foot is well above the floor
    box: Box = (0, 0, 0, 0)
    height_m: float = 0.0  # of as much as the picture shows


class Picture:
    def __init__(self, bgr: Image, config: SharedConfig) -> None:
        stride = -(-bgr.shape[1] // _MOST_WIDTH_PX)
        self._hsv = cv2.cvtColor(np.ascontiguousarray(bgr[::stride, ::stride]), cv2.COLOR_BGR2HSV)
        self._config = config
        self._focal_px = self._hsv.shape[1] / 2 / tan(radians(config.camera_view_deg) / 2)

    @property
    def dark(self) -> bool:
        return bool(np.percentile(self._hsv[::8, ::8, 2], 90) < 255 * LEAST_VALUE)

    @property
    def blank(self) -> bool:
        """Nothing but a blur, as through paper or a finger; but so is a plain wall from near."""
        coarse = cv2.resize(self._hsv, (16, 12), interpolation=cv2.INTER_AREA)[:, :, 1:]
        steps = (np.abs(np.diff(coarse.astype(float), 2, axis)).max() for axis in (0, 1))
        return bool(max(steps) < _LEAST_CONTRAST)

    def find(self, colour: Colour) -> list[Sighting]:
        """Nearest first. One that the picture's side cuts off is left out: its width is unknown."""
        mask = self.matches(colour)
        outlines, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        columns, found = mask.shape[1], []
        for outline in outlines:
            x, y, width, height = cv2.boundingRect(outline)
            solid = cv2.contourArea(outline) >= _LEAST_FILL * (width - 1) * (height - 1)
            if stem := self._stem(mask, outline):
                (x, y, width, height), solid = stem, True
            whole = x > 0 and x + width < columns and width >= _LEAST_WIDTH * columns
            upright = height >= _LEAST_HEIGHT * width or y == 0
            if whole and solid and upright and (sighting := self._place(x, y, width, height)):
                found.append(sighting)
        return sorted(found, key=lambda sighting: sighting.ahead_m)

    def stands_alone(self, seen: Sighting, colour: Colour) -> bool:
        """A scrap of rug that shows between two chair legs has more of its colour beside it."""
        mask = self.matches(colour)
        left, top, right, foot = np.round(np.multiply(seen.box, mask.shape[::-1] * 2)).astype(int)
        rows, reach = mask[foot - (foot - top) // 3 - 1 : foot], round(_ALONE * (right - left))
        beside = np.hstack([rows[:, max(0, left - reach) : left], rows[:, right : right + reach]])
        return bool(np.count_nonzero(beside) < _LEAST_BESIDE * beside.size)

    def _stem(self, mask: Image, outline: np.ndarray) -> tuple[int, int, int, int] | None:
        """An object before something of its own colour shows only where it stands out below it."""
        x, y, width, height = cv2.boundingRect(outline)
        horizon, foot = round(Lens(mask, self._config).horizon_px), y + height
        if y > horizon or foot - horizon < _LEAST_STEM_PX:
            return None
        rows = horizon + (np.array([0.6, 0.8]) * (foot - horizon)).astype(int)
        upper, lower = mask[rows, x : x + width] > 0
        shown = np.flatnonzero(lower)
        straight = (upper != lower).sum() <= 2 and len(shown) and len(shown) > np.ptp(shown)
        if not straight or len(shown) > _STEM_SHARE * width:
            return None
        return x + int(shown[0]), horizon, len(shown), foot - horizon

    def matches(self, colour: Colour) -> Image:
        """255 wherever the picture has this colour, specks apart, and 0 elsewhere."""
        return np.asarray(cv2.morphologyEx(self._mask(colour), cv2.MORPH_OPEN, _SPECK), np.uint8)

    def _mask(self, colour: Colour) -> Image:
        def between(from_deg: float, to_deg: float) -> Image:
            # OpenCV halves the hue, to fit it in a byte.
            low = np.array([from_deg / 2, 255 * colour.least_saturation, 255 * LEAST_VALUE])
            high = np.array([to_deg / 2, 255, 255])
            return np.asarray(cv2.inRange(self._hsv, low.round(), high.round()), np.uint8)

        if colour.from_deg <= colour.to_deg:
            return between(colour.from_deg, colour.to_deg)
        return between(colour.from_deg, 360) | between(0, colour.to_deg)

    def _place(self, left_px: int, top_px: int, width_px: int, height_px: int) -> Sighting | None:
        """None if, at the distance that its width gives, its foot would be under the floor."""
        config, (rows, columns) = self._config, self._hsv.shape[:2]
        right_px, foot_px = left_px + width_px, top_px + height_px
        left, right = (atan((columns / 2 - x) / self._focal_px) for x in (left_px, right_px))
        distance_m = config.object_width_m / 2 / sin((left - right) / 2)
        ahead_m, left_m = distance_m * cos((left + right) / 2), distance_m * sin((left + right) / 2)
        down_rad = atan((foot_px - rows / 2) / self._focal_px) + radians(config.camera_tilt_deg)
        drop_m = (ahead_m - config.object_width_m / 2) * tan(down_rad)
        above = 1 - drop_m / config.camera_height_m
        if above < -2 * _FLOOR_ERROR:
            return None
        lifted = above > _FLOOR_ERROR and foot_px < rows
        box = left_px / columns, top_px / rows, right_px / columns, foot_px / rows
        return Sighting(ahead_m, left_m, lifted, box, ahead_m * height_px / self._focal_px)
