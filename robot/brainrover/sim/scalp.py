"""Where an electrode sits, from its 10-20 or 10-10 name, and how much of a source it picks up.

The scalp is flat: x runs from -1 at the left ear to 1 at the right, y from -1 at Oz to 1 at Fpz.
"""

import re
from collections.abc import Sequence
from math import sqrt

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import channel_key

_ROWS = {
    **{"fp": 0.95, "af": 0.75, "f": 0.5, "fc": 0.25, "ft": 0.25, "c": 0.0, "t": 0.0},
    **{"cp": -0.25, "tp": -0.25, "p": -0.5, "po": -0.75, "o": -0.95, "i": -1.2},
}
_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_OFF_THE_HEAD = (0.0, 3.0)
_REFERENCE_VARIANCE = 0.25


def position(name: str) -> tuple[float, float]:
    """An unknown name is put far from every source, so it records background alone."""
    key = channel_key(name)
    parts = re.fullmatch(r"([a-z]+?)(z|\d+)", _OLD_NAMES.get(key, key))
    if not parts or parts[1] not in _ROWS:
        return _OFF_THE_HEAD
    y = _ROWS[parts[1]]
    if parts[2] == "z":
        return 0.0, y
    number = int(parts[2])
    across = 1.0 if abs(y) > 0.9 else (number + 1) // 2 / 4
    return (-1 if number % 2 else 1) * across * sqrt(max(0.1, 1 - y * y)), y


def topography(channels: Sequence[str], centre: str, spread: float) -> Floats:
    """Each channel's share of a source under the electrode `centre`."""
    offsets = np.array([position(name) for name in channels]) - position(centre)
    return np.exp(-(offsets**2).sum(axis=1) / (2 * spread**2))


def background_mixing(channels: Sequence[str]) -> Floats:
    """Turns independent unit noise into unit noise that neighbouring electrodes partly share, with
    the noise under the reference electrode on top, which is in every channel."""
    shared = np.array([topography(channels, name, 0.6) for name in channels])
    covariance = 0.85 * shared + 0.15 * np.eye(len(channels)) + _REFERENCE_VARIANCE
    return np.linalg.cholesky(covariance).astype(np.float64)
