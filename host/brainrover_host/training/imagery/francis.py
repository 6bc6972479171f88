"""The five feature sets that Francis et al. set against Hjorth-Welch. They stay on the laptop."""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np
import pywt
from scipy import signal

from brainrover.core.messages import Floats
from brainrover.decoding.filters import bandpass
from brainrover.decoding.spectra import welch
from brainrover.paradigms.imagery.features import LOWEST_HZ, Indices, hjorth
from brainrover_host.training.imagery.dual_tree import dual_tree_details
from brainrover_host.training.imagery.hjorth_welch import HIGHEST_HZ, welch_features
from brainrover_host.training.imagery.learner import Fitted, Setup, in_batches
from brainrover_host.training.imagery.methods import Method
from brainrover_host.training.imagery.selection import fisher_ratio, select

_LEVELS = 4
_EDGES_HZ = (8, 13, 15, 20, 25, 30)  # the paper also has 5 Hz, which would let in the gaze
_KEPT_SUBBANDS = 4

FeatureSet = Callable[[Floats, float], Floats]
"""From windows (n, channels, length) and their rate to (n, candidates, channels, features)."""


def dtcwt_features(windows: Floats, rate_hz: float) -> Floats:
    """Six statistics of the magnitudes at levels 2 to 4."""
    parts = []
    for details in dual_tree_details(windows, _LEVELS)[1:]:
        size = np.abs(details)
        energy = np.square(size).sum(axis=-1)
        parts += [size.mean(axis=-1), size.std(axis=-1), energy, _rms(size), *_shape(size)]
    return np.stack(parts, axis=-1)[:, None]


def wpd_features(windows: Floats, rate_hz: float) -> Floats:
    """Five statistics of each wavelet packet in the pass band."""
    bands = np.stack([node.data for node in _packets(windows, rate_hz)], axis=-2)
    parts = [bands.mean(axis=-1), bands.var(axis=-1), _rms(bands), *_shape(bands)]
    return np.concatenate(parts, axis=-1)[:, None]


def welch_only_features(windows: Floats, rate_hz: float) -> Floats:
    """Segments of 0.5 s that overlap by half."""
    layout = welch_features(windows.shape[-1], rate_hz, 0.5, 0.5)
    return np.log(welch(windows, layout.segments, rate_hz)[:, None][..., layout.bins] + 1e-12)


def hjorth_band_features(windows: Floats, rate_hz: float) -> Floats:
    """A candidate for each Hjorth parameter in each band."""
    bands = (bandpass(low, high, rate_hz, 2) for low, high in combinations(_EDGES_HZ, 2))
    parameters = np.concatenate([hjorth(signal.sosfilt(sos, windows)) for sos in bands], axis=-1)
    return parameters.swapaxes(1, 2)[..., None]


def hjorth_wpd_features(windows: Floats, rate_hz: float) -> Floats:
    """A candidate for each run of four neighbouring packets, rebuilt into a signal."""
    nodes = _packets(windows, rate_hz)
    candidates = []
    for first in range(max(1, len(nodes) - _KEPT_SUBBANDS + 1)):
        tree = pywt.WaveletPacket(None, "db4", "periodization", _LEVELS)
        for node in nodes[first : first + _KEPT_SUBBANDS]:
            tree[node.path] = node.data
        rebuilt = tree.reconstruct()
        candidates.append(np.concatenate([hjorth(rebuilt), np.stack(_shape(rebuilt), -1)], -1))
    return np.stack(candidates, axis=1)


class FeatureSetLearner:
    """Chooses a candidate and its k best by inner cross-validation, or else by Fisher's ratio."""

    def __init__(self, features: FeatureSet, by_fisher: bool, setup: Setup) -> None:
        self._features, self._by_fisher, self._rate_hz = features, by_fisher, setup.rate_hz

    def describe(self, windows: Floats) -> Floats:
        values = in_batches(lambda batch: self._features(batch, self._rate_hz), windows)
        self._candidates = list(np.arange(values[0].size).reshape(values.shape[1], -1))
        return values.reshape(len(values), -1)

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        if not self._by_fisher:
            return Fitted(select(described, labels, trials, self._candidates).scores)
        merit = fisher_ratio(described, labels)
        best = max(self._candidates, key=lambda columns: merit[columns].sum())
        return Fitted(select(described, labels, trials, [best], [len(best)]).scores)


def _method(features: FeatureSet, by_fisher: bool = False) -> Method:
    return Method(partial(FeatureSetLearner, features, by_fisher), HIGHEST_HZ, 2, "vote")


LAPTOP_METHODS = {
    "dtcwt": _method(dtcwt_features),
    "wpd": _method(wpd_features),
    "welch": _method(welch_only_features),
    "hjorth": _method(hjorth_band_features, by_fisher=True),
    "hjorth-wpd": _method(hjorth_wpd_features),
}


def _packets(windows: Floats, rate_hz: float) -> list[pywt.Node]:
    """The fourth level's packets that overlap the pass band, by rising frequency."""
    windows = windows[..., windows.shape[-1] % 2**_LEVELS :]
    nodes = pywt.WaveletPacket(windows, "db4", "periodization", _LEVELS).get_level(_LEVELS, "freq")
    width_hz = rate_hz / 2 / len(nodes)
    return nodes[int(LOWEST_HZ / width_hz) : int(np.ceil(HIGHEST_HZ / width_hz))]


def _rms(values: Floats) -> Floats:
    return np.sqrt(np.square(values).mean(axis=-1))


def _shape(values: Floats) -> list[Floats]:
    """Skewness and kurtosis."""
    z = (values - values.mean(axis=-1, keepdims=True)) / (values.std(axis=-1)[..., None] + 1e-12)
    return [(z * z * z).mean(axis=-1), np.square(z * z).mean(axis=-1)]
