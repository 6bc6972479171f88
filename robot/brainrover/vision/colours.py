"""Colours as ranges of hue, which change far less with the light than red, green and blue do."""

from colorsys import rgb_to_hsv
from dataclasses import dataclass

import numpy as np

from brainrover.config.shared import SharedConfig
from brainrover.core.errors import InputError
from brainrover.core.messages import Image

LEAST_VALUE = 0.14  # in darker pixels, hue is mostly the sensor's noise

_TAUGHT_SPREAD_DEG = 14
_TAUGHT_SHARE = 0.75  # of the saturation that was taught: highlights and haze wash a colour out
_PALEST = 0.3
_PATCH = 0.012  # of the picture's width, to each side of a tap


@dataclass(frozen=True, slots=True)
class Colour:
    name: str
    from_deg: float
    to_deg: float  # less than from_deg where the range runs through 0, as red's does
    least_saturation: float


# Cardboard and wood are a dull orange, so the hues near theirs have to be more vivid.
NAMED = {
    colour.name: colour
    for colour in (
        Colour("red", 335, 12, 0.5),
        Colour("orange", 14, 38, 0.7),
        Colour("yellow", 40, 72, 0.6),
        Colour("green", 80, 170, 0.35),
        Colour("blue", 185, 250, 0.4),
        Colour("purple", 256, 325, 0.35),
    )
}
COLOURS = (*NAMED, "taught")


def chosen_colour(config: SharedConfig) -> Colour:
    if config.colour in NAMED:
        return NAMED[config.colour]
    return Colour(
        "taught",
        (config.taught_hue_deg - _TAUGHT_SPREAD_DEG) % 360,
        (config.taught_hue_deg + _TAUGHT_SPREAD_DEG) % 360,
        _TAUGHT_SHARE * config.taught_saturation,
    )


def teach(bgr: Image, x: float, y: float) -> dict[str, str | float]:
    """The [shared] keys that choose the colour at a point; x and y run from 0 to 1."""
    if not (0 <= x <= 1 and 0 <= y <= 1):
        raise InputError("That point is outside the picture. Give x and y from 0 to 1.")
    height, width = bgr.shape[:2]
    row, column, reach = round(y * (height - 1)), round(x * (width - 1)), round(_PATCH * width)
    patch = bgr[max(0, row - reach) : row + reach + 1, max(0, column - reach) : column + reach + 1]
    blue, green, red = (np.median(patch, axis=(0, 1)) / 255).tolist()
    hue, saturation, value = rgb_to_hsv(red, green, blue)
    if value < 1.5 * LEAST_VALUE:
        raise InputError("That spot is too dark to have a colour. Add light, and tap it again.")
    if saturation < _PALEST:
        raise InputError("That spot is grey, white or pale. Tap the middle of a vivid object.")
    return {
        "colour": "taught",
        "taught_hue_deg": round(360 * hue, 1),
        "taught_saturation": round(saturation, 2),
    }
