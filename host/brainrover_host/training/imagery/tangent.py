"""The default method: two families of covariances in tangent space, and a prior from physiology.

A few dozen trials cannot pin down a few hundred weights. So the weights start at the textbook
pattern, and ridge regression learns only how this wearer departs from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import Ridge

from brainrover.core.messages import Floats
from brainrover.decoding.evidence import REST
from brainrover.paradigms.imagery.features import (
    Indices,
    TangentFeatures,
    band_covariances,
    delay_covariances,
)
from brainrover.paradigms.imagery.windows import HOP_S
from brainrover_host.training.imagery.attempts import STANDARD
from brainrover_host.training.imagery.learner import STRIDE, Fitted, Setup, in_batches
from brainrover_host.training.imagery.physiology import (
    HANDS,
    hand_areas,
    lateral_contrast,
    mirror_channels,
)

_DELAYS, _LAG_S = 4, 0.0125
# Overlapping, as each wearer's peaks differ.
BANDS_HZ = ((8, 11), (10, 13), (12, 15), (14, 19), (18, 25), (24, 32))
WIDE_BANDS_HZ = ((8, 12), (10, 15), (13, 21), (18, 31))
_FLOOR = 0.01  # of the mean power; also keeps whitening from raising what the band-pass removed
_BAND_SHRINKAGE = 0.15  # a narrow band of a 1 s window has only about eight degrees of freedom
_MEAN_WINDOWS = 400
_PENALTY_TRIALS = 180.0  # on features of unit variance; fixed, so more trials outweigh the prior
_WITHIN_TRIAL = 0.5  # the decoder averages windows, so their scatter counts for less than trials'
_FRESH_S, _STALE_WEIGHT = 1.7, 0.2  # the sides differ most at the start, and then both quieten
_COMMON_PRIOR = 0.3  # the correlation with the labels that is expected


@dataclass(frozen=True)
class Tuning:
    """What `tools/imagery_nested.py` chooses among."""

    bands_hz: tuple[tuple[int, int], ...] = BANDS_HZ
    hands_penalty_trials: float = 350.0
    lateral_prior: float = 0.3
    mirror_weight: float = 0.4  # a mirrored left trial is nearly a right one, but no head is even


class TangentLearner:
    def __init__(self, setup: Setup, tuning: Tuning | None = None) -> None:
        self._setup, self.tuning = setup, tuning or Tuning()

    def describe(self, windows: Floats) -> Floats:
        sample = windows[:: -(-len(windows) // _MEAN_WINDOWS)]
        delays = np.arange(_DELAYS) * max(1, round(_LAG_S * self._setup.rate_hz))
        waves, bands = _filter_bank(windows.shape[-1], self._setup.rate_hz, self.tuning.bands_hz)
        self.features = TangentFeatures(
            delays,
            *_reference(delay_covariances(sample, delays), 0.0),
            waves,
            bands,
            *_reference(band_covariances(sample, waves, bands), _BAND_SHRINKAGE),
        )
        return in_batches(self.features, windows)

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        count = len(self._setup.classes)
        scale, prior = self._scale(described), self._prior(described)
        weights = len(np.unique(trials)) / count / np.bincount(labels)[labels]
        targets = np.eye(count)[labels] - described @ prior
        every = Ridge(_PENALTY_TRIALS).fit(described * scale, targets, weights)
        # The ridges, each with the matrix that takes its outputs to the classes.
        parts = [(every, np.eye(count))]
        if set(HANDS) <= set(self._setup.classes):
            side = self._sides
            x, y, weights = self._hand_examples(described, labels, trials)
            hands = Ridge(self.tuning.hands_penalty_trials)
            hands.fit(x * scale, y - x @ prior @ side, weights)
            parts = [(every, np.eye(count) - np.outer(side, side) / 2), (hands, side[None] / 2)]

        def scores(rows: Floats) -> Floats:
            own = (ridge.predict(rows * scale).reshape(len(rows), -1) @ to for ridge, to in parts)
            return rows @ prior + sum(own)

        slopes = np.sum([np.atleast_2d(ridge.coef_).T @ to for ridge, to in parts], axis=0)
        bias = np.sum([np.atleast_1d(ridge.intercept_) @ to for ridge, to in parts], axis=0)
        return Fitted(scores, (self.features, slopes * scale[:, None] + prior, bias))

    @property
    def _sides(self) -> Floats:
        return np.array([HANDS.get(name, 0.0) for name in self._setup.classes])

    def _hand_examples(
        self, described: Floats, labels: Indices, trials: Indices
    ) -> tuple[Floats, Floats, Floats]:
        """Features, targets and weights for telling left from right, the weakest contrast."""
        numbers, first, trial, sizes = np.unique(
            trials, return_index=True, return_inverse=True, return_counts=True
        )
        means = np.add.reduceat(described, first) / sizes[:, None]
        x = _WITHIN_TRIAL * described + (1 - _WITHIN_TRIAL) * means[trial]
        y = self._sides[labels]
        age_s = (np.arange(len(trials)) - first[trial]) * STRIDE * HOP_S
        weights = np.where((age_s > _FRESH_S) & (y != 0), _STALE_WEIGHT, 1.0)
        weights *= len(numbers) / len(self._sides) / np.bincount(labels, weights)[labels]
        if (mirror := self._mirror()) is None:
            return x, y, weights
        weights = np.r_[weights, self.tuning.mirror_weight * weights]
        return np.vstack([x, x[:, mirror]]), np.r_[y, -y], weights

    def _mirror(self) -> Indices | None:
        """How to reorder the features to swap the head's sides, if it can be done."""
        twins = mirror_channels(self._setup.channels)
        if twins is None or not set(self._setup.classes) <= set(STANDARD):
            return None
        delayed = np.add.outer(np.arange(_DELAYS) * len(twins), twins).ravel()
        order = np.empty(0, dtype=np.intp)
        for rows in (delayed, *[np.array(twins)] * len(self.tuning.bands_hz)):
            upper = np.triu_indices(len(rows))
            place = np.zeros((len(rows), len(rows)), dtype=np.intp)
            place[upper] = place.T[upper] = len(order) + np.arange(len(upper[0]))
            order = np.concatenate([order, place[np.ix_(rows, rows)][upper]])
        return order

    def _scale(self, described: Floats) -> Floats:
        """One factor for each family. Within one, the tangent space's own metric is kept."""
        size = _DELAYS * len(self._setup.channels)
        families = np.split(described.var(axis=0), [size * (size + 1) // 2])
        return np.concatenate([np.full(len(f), f.mean() ** -0.5) for f in families])

    def _prior(self, described: Floats) -> Floats:
        """(features, classes)"""
        channels, classes, side = self._setup.channels, self._setup.classes, self._sides
        active = np.abs(side) * (REST in classes)
        prior = np.zeros((described.shape[1], len(classes)))
        for places, targets, strength in (
            (lateral_contrast(channels), side, self.tuning.lateral_prior),
            (np.abs(hand_areas(channels)), active, _COMMON_PRIOR),
        ):
            if places.any() and targets.any():
                power = _log_power(places, len(self.tuning.bands_hz))
                slope = (targets - targets.mean()) / targets.std() / len(classes)
                prior -= strength * np.outer(power / (described @ power).std(), slope)
        return prior


def _log_power(places: Floats, bands: int) -> Floats:
    """Feature weights that sum the log power at these electrodes: the diagonals."""
    delayed, banded = np.tile(places, _DELAYS) / _DELAYS, places / bands
    diagonals = [delayed, *[banded] * bands]
    return np.concatenate([np.diag(d)[np.triu_indices(len(d))] for d in diagonals])


def _filter_bank(
    length: int, rate_hz: float, bands_hz: Sequence[tuple[int, int]]
) -> tuple[Floats, Floats]:
    hz = np.fft.rfftfreq(length, 1 / rate_hz).round(6)
    hz = hz[(hz >= bands_hz[0][0]) & (hz < bands_hz[-1][1])]
    phase = 2 * np.pi * np.outer(np.arange(length) / rate_hz, hz)
    bands = np.array([np.tile((hz >= low) & (hz < high), 2) for low, high in bands_hz])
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
