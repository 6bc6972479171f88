"""Follows the open-eyes score, which drifts as gel dries and the wearer tires."""

from collections import deque
from typing import NamedTuple

import numpy as np

from brainrover.paradigms.alpha.spectra import HOP_S

BLOCK = round(1 / HOP_S)  # scores in the one-second means that level and spread describe
_CALIBRATION_WORTH_S = 15  # about as much open-eyed signal as a calibration holds
_SETTLED_S = 6


class Clustering(NamedTuple):
    memory_s: int
    open_one_in: int  # at least one second in this many has the eyes open
    width: float  # of the open cluster above its middle, at a spread of 0.25 or less


FOR_CODES = Clustering(90, 4, 0.5)  # as the network was trained, and stored test vectors expect
FOR_SWITCH = Clustering(240, 5, 0.35)  # eyes that are shut for a minute must not become the level


class Baseline:
    """The lower of the two clusters among recent scores, drawn toward the calibrated one."""

    def __init__(self, level: float | None, spread: float, way: Clustering = FOR_CODES) -> None:
        self._way = way
        self._calibrated_level = level
        self._calibrated_spread = spread
        self._block: list[float] = []
        self._means: deque[float] = deque(maxlen=way.memory_s)
        self.level = level or 0.0
        self.spread = spread

    @property
    def settled(self) -> bool:
        return self._calibrated_level is not None or len(self._means) >= _SETTLED_S

    def add(self, score: float) -> None:
        self._block.append(score)
        if len(self._block) == BLOCK:
            self._means.append(sum(self._block) / BLOCK)
            self._block.clear()
            self._update(sorted(self._means))

    def _update(self, means: list[float]) -> None:
        level = means[len(means) // self._way.open_one_in]
        width = self._way.width * max(1, 4 * self.spread)
        for _ in range(3):
            count = int(np.searchsorted(means, level + width))
            level = means[count // 2]
        trust = count / (count + _CALIBRATION_WORTH_S)
        # Only the lower side is free of closures.
        variance = float(np.mean((level - np.array(means[: count // 2 + 1])) ** 2))
        self.spread = (trust * variance + (1 - trust) * self._calibrated_spread**2) ** 0.5
        if self._calibrated_level is not None:
            level = trust * level + (1 - trust) * self._calibrated_level
        self.level = level
