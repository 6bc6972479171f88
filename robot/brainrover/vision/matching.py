"""What a colour matches in a picture, and whether that is the floor or a wall."""

from dataclasses import dataclass

import cv2

from brainrover.config.shared import SharedConfig
from brainrover.core.messages import Image
from brainrover.vision.colours import chosen_colour
from brainrover.vision.finding import Picture
from brainrover.vision.lens import Lens

_LARGE = 0.04  # of the picture
_MOST_OUTLINES = 20
_ADVICE = "so the robot may not tell the object from it. Tap the object itself, or use another."
_FLOOR = f"This colour matches the floor, {_ADVICE}"
_WALL = f"This colour matches a wall or something as large, {_ADVICE}"


@dataclass(frozen=True, slots=True)
class Matches:
    outlines: list[list[list[float]]]  # each a list of x and y, from 0 to 1
    objects: int  # of them that could be fetched
    warning: str


def match_colour(bgr: Image, config: SharedConfig) -> Matches:
    picture, colour = Picture(bgr, config), chosen_colour(config)
    mask, sightings = picture.matches(colour), picture.find(colour)
    rows, columns = mask.shape
    outlines, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    largest = sorted(outlines, key=cv2.contourArea, reverse=True)[:_MOST_OUTLINES]
    points = [cv2.approxPolyDP(outline, 1.5, True)[:, 0] / (columns, rows) for outline in largest]
    objects = [seen for seen in sightings if not seen.lifted]
    for left, top, right, bottom in (seen.box for seen in objects):
        mask[
            round(top * rows) : round(bottom * rows), round(left * columns) : round(right * columns)
        ] = 0
    horizon = max(0, round(Lens(mask, config).horizon_px))
    above, below = (
        float((part > 0).sum()) / mask.size for part in (mask[:horizon], mask[horizon:])
    )
    warning = "" if above + below < _LARGE else _WALL if above > below / 4 else _FLOOR
    return Matches([each.round(3).tolist() for each in points], len(objects), warning)
