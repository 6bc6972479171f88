"""The default method: block-Toeplitz LDA, plus a regression on xDAWN covariances."""

from dataclasses import replace

import numpy as np
from pyriemann.spatialfilters import Xdawn
from pyriemann.tangentspace import TangentSpace
from scipy import linalg, stats
from sklearn.linear_model import LogisticRegression

from brainrover.core.messages import Floats
from brainrover.paradigms.p300.scorers import XdawnScorer, clip, erp_covariances, trust
from brainrover_host.training.p300.flashes import FLAT_UV, Flashes, Mask

_MAX_COMPONENTS = 8  # more channels are mixed down, which bounds the model's size and cost
_FILTERS_PER_CLASS = 2
_SHRINKAGE = 0.03
_TANGENT_SHARE = 0.5  # of the linear score's spread: it is the weaker, and errs differently


def fit_xdawn(flashes: Flashes) -> XdawnScorer:
    watched = flashes.watched
    scale_uv = stats.median_abs_deviation(flashes.epochs, axis=(0, 2), scale="normal")[:, None]
    scale_uv = np.where(scale_uv < FLAT_UV, np.inf, scale_uv)  # a dead channel stays unused
    clipped = clip(flashes.shifted, scale_uv)
    spatial = _mix_down(clipped[:, 0], watched)
    shifted = spatial @ clipped
    epochs = shifted[:, 0]
    linear = fit_linear(np.concatenate(shifted), np.repeat(watched, shifted.shape[1]))
    scorer = XdawnScorer(scale_uv, spatial, *linear, *fit_tangent(epochs, watched))
    linear_gain = 1 / scorer.linear(epochs).std()
    tangent_gain = _TANGENT_SHARE / scorer.tangent(epochs).std()
    return replace(
        scorer,
        direction=linear_gain * scorer.direction,
        tangent_weights=tangent_gain * scorer.tangent_weights,
        bias=tangent_gain * scorer.bias,
    )


def fit_linear(epochs: Floats, watched: Mask) -> tuple[Floats, Floats, Floats]:
    """The centre, whitener and direction. A second pass gives noisy epochs less say."""
    flat = epochs.reshape(len(epochs), -1)
    weights = np.ones(len(flat))
    for _ in range(2):
        yes, no = (np.average(flat[c], axis=0, weights=weights[c]) for c in (watched, ~watched))
        noise = flat - np.where(watched[:, None], yes, no)
        covariance = block_toeplitz((noise.T * weights) @ noise / len(flat), epochs.shape[1])
        level = np.trace(covariance) / len(covariance)
        covariance = (1 - _SHRINKAGE) * covariance + _SHRINKAGE * level * np.eye(len(covariance))
        whitener = linalg.inv(linalg.cholesky(covariance))
        power = ((noise @ whitener) ** 2).sum(axis=1)
        typical = np.median(power)
        whitener, weights = whitener / np.sqrt(typical), trust(power / typical)
    return (yes + no) / 2, whitener, (yes - no) @ whitener


def block_toeplitz(covariance: Floats, channels: int) -> Floats:
    """Background EEG is stationary, so its covariance depends on the lag and not on the time.

    Dividing each lag's sum by the full length tapers it, which keeps the result positive.
    """
    points = len(covariance) // channels
    blocks = covariance.reshape(channels, points, channels, points)
    lags = range(1 - points, points)
    by_lag = np.stack([np.trace(blocks, lag, axis1=1, axis2=3) for lag in lags]) / points
    lag_index = np.arange(points) - np.arange(points)[:, None] + points - 1
    return by_lag[lag_index].transpose(2, 0, 3, 1).reshape(covariance.shape)


def fit_tangent(epochs: Floats, watched: Mask) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The filters, prototypes, inverse root of the mean covariance, weights and bias."""
    xdawn = Xdawn(_FILTERS_PER_CLASS, estimator="oas").fit(epochs, watched)
    covariances = erp_covariances(xdawn.filters_ @ epochs, xdawn.evokeds_)
    space = TangentSpace()
    regression = LogisticRegression(class_weight="balanced", max_iter=1000)
    regression.fit(space.fit_transform(covariances), watched)
    values, vectors = np.linalg.eigh(space.reference_)
    # pyRiemann lists a matrix's upper triangle, with those off the diagonal times root two.
    rows, columns = np.triu_indices(len(values))
    weights = np.zeros_like(vectors)
    weights[rows, columns] = regression.coef_[0] * np.where(rows == columns, 1, np.sqrt(2))
    to_identity = vectors / np.sqrt(values) @ vectors.T
    return xdawn.filters_, xdawn.evokeds_, to_identity, weights, np.array(regression.intercept_[0])


def _mix_down(epochs: Floats, watched: Mask) -> Floats:
    live = np.eye(epochs.shape[1])[epochs.any(axis=(0, 2))]
    if len(live) <= _MAX_COMPONENTS:
        return live
    xdawn = Xdawn(_MAX_COMPONENTS, classes=[True], estimator="oas").fit(live @ epochs, watched)
    filters = xdawn.filters_ @ live
    return filters / (filters @ epochs).std(axis=(0, 2))[:, None]
