"""What is known before any recording: imagining a hand quietens mu and beta over the motor strip,
and most of all on the opposite side."""

import re
from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import channel_key

HANDS = {"left": 1.0, "right": -1.0}
"""The side of the head that each quietens, with the right as positive."""

_ROWS = {"fc": 0.5, "c": 1.0, "cp": 1.0, "p": 0.5}
_COLUMNS = {1: -0.5, 2: 0.5, 3: -1.0, 4: 1.0, 5: -0.5, 6: 0.5}


def hand_areas(channels: Sequence[str]) -> Floats:
    """How near each 10-10 electrode is to a hand area: -1 for the left one, 1 for the right."""
    found = (re.fullmatch(r"(fc|c|cp|p)([1-6])", channel_key(name)) for name in channels)
    return np.array([_ROWS[m[1]] * _COLUMNS[int(m[2])] if m else 0.0 for m in found])


def lateral_contrast(channels: Sequence[str]) -> Floats:
    """Weights for the right hand area less the left; zero unless both have an electrode."""
    areas = hand_areas(channels)
    right, left = np.maximum(areas, 0), np.maximum(-areas, 0)
    if not (right.any() and left.any()):
        return np.zeros(len(channels))
    return right / right.sum() - left / left.sum()


def mirror_channels(channels: Sequence[str]) -> list[int] | None:
    """The row of each channel's twin across the midline; None if any channel has none."""
    keys = [channel_key(name) for name in channels]
    twins = []
    for key in keys:
        if side := re.fullmatch(r"(fp|af|f|fc|ft|c|t|cp|tp|p|po|o)([1-9]|10)", key):
            number = int(side[2])
            twins.append(f"{side[1]}{number + 1 if number % 2 else number - 1}")
        else:
            twins.append(key if key.endswith("z") else "")
    return [keys.index(twin) for twin in twins] if set(twins) <= set(keys) else None
