"""The default method: two families of covariances in tangent space, and a prior from physiology.

A few dozen trials cannot pin down a few hundred weights. So the weights start at the textbook
pattern, and ridge regression learns only how this wearer departs from it.
"""

import numpy as np
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import Ridge

from brainrover.decoding.evidence import REST
from brainrover.decoding.imagery.features import (
    Indices,
    TangentFeatures,
    band_covariances,
    delay_covariances,
)
from brainrover.messages import Floats
from brainrover_host.training.imagery.cues import STANDARD
from brainrover_host.training.imagery.learner import Fitted, Setup, in_batches
from brainrover_host.training.imagery.physiology import (
    HANDS,
    hand_areas,
    lateral_contrast,
    mirror_channels,
)

_DELAYS, _LAG_S = 4, 0.0125
BANDS_HZ = ((8, 12), (10, 15), (13, 21), (18, 31))  # overlapping, as each wearer's peaks differ
_FLOOR = 0.01  # of the mean power; also keeps whitening from raising what the band-pass removed
_BAND_SHRINKAGE = 0.15  # a narrow band of a 1 s window has only about eight degrees of freedom
_MEAN_WINDOWS = 400
_PENALTY_TRIALS = 180.0  # on features of unit variance; fixed, so more trials outweigh the prior
_WITHIN_TRIAL = 0.5  # the decoder averages windows, so their scatter counts for less than trials'
_MIRROR_WEIGHT = (
    0.4  # a left trial seen in a mirror is nearly a right one: heads are not quite even
)
_LATERAL_PRIOR, _COMMON_PRIOR = 0.3, 0.3  # the correlation with the labels that is expected


class TangentLearner:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup

    def describe(self, windows: Floats) -> Floats:
        sample = windows[:: -(-len(windows) // _MEAN_WINDOWS)]
        delays = np.arange(_DELAYS) * max(1, round(_LAG_S * self._setup.rate_hz))
        waves, bands = _filter_bank(windows.shape[-1], self._setup.rate_hz)
        self._features = TangentFeatures(
            delays,
            *_reference(delay_covariances(sample, delays), 0.0),
            waves,
            bands,
            *_reference(band_covariances(sample, waves, bands), _BAND_SHRINKAGE),
        )
        return in_batches(self._features, windows)

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        count = len(self._setup.classes)
        scale, prior = self._scale(described), self._prior(described)
        _, trial, sizes = np.unique(trials, return_inverse=True, return_counts=True)
        sums = np.zeros((len(sizes), described.shape[1]))
        np.add.at(sums, trial, described)
        x = _WITHIN_TRIAL * described + (1 - _WITHIN_TRIAL) * (sums / sizes[:, None])[trial]
        balance = len(sizes) / count / np.bincount(labels)[labels]
        y = np.eye(count)[labels]
        if mirror := self._mirror():
            x, y = np.vstack([x, x[:, mirror[0]]]), np.vstack([y, y[:, mirror[1]]])
            balance = np.concatenate([balance, _MIRROR_WEIGHT * balance])
        ridge = Ridge(_PENALTY_TRIALS).fit(x * scale, y - x @ prior, balance)
        return Fitted(
            lambda rows: ridge.predict(rows * scale) + rows @ prior,
            (self._features, ridge.coef_.T * scale[:, None] + prior, ridge.intercept_),
        )

    def _mirror(self) -> tuple[Indices, list[int]] | None:
        """How to reorder features and classes to swap the head's sides, if it can be done."""
        twins, classes = mirror_channels(self._setup.channels), self._setup.classes
        if twins is None or not set(HANDS) <= set(classes) <= set(STANDARD):
            return None
        swapped = [classes.index({"left": "right", "right": "left"}.get(n, n)) for n in classes]
        delayed = np.add.outer(np.arange(_DELAYS) * len(twins), twins).ravel()
        order = np.empty(0, dtype=np.intp)
        for rows in (delayed, *[np.array(twins)] * len(BANDS_HZ)):
            upper = np.triu_indices(len(rows))
            place = np.zeros((len(rows), len(rows)), dtype=np.intp)
            place[upper] = place.T[upper] = len(order) + np.arange(len(upper[0]))
            order = np.concatenate([order, place[np.ix_(rows, rows)][upper]])
        return order, swapped

    def _scale(self, described: Floats) -> Floats:
        """One factor for each family. Within one, the tangent space's own metric is kept."""
        size = _DELAYS * len(self._setup.channels)
        families = np.split(described.var(axis=0), [size * (size + 1) // 2])
        return np.concatenate([np.full(len(f), f.mean() ** -0.5) for f in families])

    def _prior(self, described: Floats) -> Floats:
        """(features, classes)"""
        channels, classes = self._setup.channels, self._setup.classes
        side = np.array([HANDS.get(name, 0.0) for name in classes])
        active = np.abs(side) * (REST in classes)
        prior = np.zeros((described.shape[1], len(classes)))
        for places, targets, strength in (
            (lateral_contrast(channels), side, _LATERAL_PRIOR),
            (np.abs(hand_areas(channels)), active, _COMMON_PRIOR),
        ):
            if places.any() and targets.any():
                power = _log_power(places)
                slope = (targets - targets.mean()) / targets.std() / len(classes)
                prior -= strength * np.outer(power / (described @ power).std(), slope)
        return prior


def _log_power(places: Floats) -> Floats:
    """Feature weights that sum the log power at these electrodes: the diagonals."""
    delayed, banded = np.tile(places, _DELAYS) / _DELAYS, places / len(BANDS_HZ)
    diagonals = [delayed, *[banded] * len(BANDS_HZ)]
    return np.concatenate([np.diag(d)[np.triu_indices(len(d))] for d in diagonals])


def _filter_bank(length: int, rate_hz: float) -> tuple[Floats, Floats]:
    hz = np.fft.rfftfreq(length, 1 / rate_hz).round(6)
    hz = hz[(hz >= BANDS_HZ[0][0]) & (hz < BANDS_HZ[-1][1])]
    phase = 2 * np.pi * np.outer(np.arange(length) / rate_hz, hz)
    bands = np.array([np.tile((hz >= low) & (hz < high), 2) for low, high in BANDS_HZ])
    return np.hstack([np.cos(phase), np.sin(phase)]) / length, bands[:, None].astype(float)


def _reference(covariances: Floats, shrinkage: float) -> tuple[Floats, Floats]:
    """The loading and the whitener for each of (windows, matrices, d, d)."""
    mean = covariances.mean(axis=0)
    power = np.einsum("mii->m", mean)[:, None, None] / mean.shape[-1]
    loading = shrinkage * mean + _FLOOR * power * np.eye(mean.shape[-1])
    loaded = (covariances + loading).swapaxes(0, 1)
    means = [TangentSpace("logeuclid").fit(matrices).reference_ for matrices in loaded]
    values, vectors = np.linalg.eigh(np.array(means))
    return loading, (vectors / np.sqrt(values)[:, None]) @ vectors.swapaxes(1, 2)
