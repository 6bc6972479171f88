"""Hjorth parameters with Welch's spectrum: the best method of Francis et al."""

import numpy as np

from brainrover.core.messages import Floats
from brainrover.paradigms.imagery.features import LOWEST_HZ, HjorthWelchFeatures, Indices
from brainrover_host.training.imagery.learner import Fitted, Setup, in_batches
from brainrover_host.training.imagery.selection import select

HIGHEST_HZ = 35.0
_SEGMENTS = ((0.25, 0.5), (0.5, 0.5), (0.5, 0.75), (1.0, 0.0))  # seconds, overlap


class HjorthWelchLearner:
    def __init__(self, setup: Setup) -> None:
        self._rate_hz = setup.rate_hz

    def describe(self, windows: Floats) -> Floats:
        """The features of every choice of segment and overlap, side by side."""
        length = windows.shape[-1]
        self._choices = [welch_features(length, self._rate_hz, *choice) for choice in _SEGMENTS]
        parts = [in_batches(features, windows) for features in self._choices]
        edges = np.cumsum([part.shape[1] for part in parts])
        self._columns = np.split(np.arange(edges[-1]), edges[:-1])
        return np.hstack(parts)

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        chosen = select(described, labels, trials, self._columns)
        terms = chosen.terms(self._columns[chosen.candidate])
        return Fitted(chosen.scores, (self._choices[chosen.candidate], *terms))


def welch_features(
    length: int, rate_hz: float, segment_s: float, overlap: float
) -> HjorthWelchFeatures:
    size = min(length, round(segment_s * rate_hz))
    starts = np.arange(0, length - size + 1, size - int(size * overlap))
    hz = np.fft.rfftfreq(size, 1 / rate_hz).round(6)
    bins = np.flatnonzero((hz >= LOWEST_HZ) & (hz <= HIGHEST_HZ))
    return HjorthWelchFeatures(starts[:, None] + np.arange(size), bins, np.array(float(rate_hz)))
