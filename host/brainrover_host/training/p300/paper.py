"""The method of Nurseitov, Serekov, Shintemirov and Abibullaev (2017)."""

from collections.abc import Sequence

import numpy as np
from scipy import signal
from sklearn.linear_model import LogisticRegression

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import channel_key
from brainrover.paradigms.p300.scorers import PaperScorer
from brainrover_host.training.p300.flashes import FLAT_UV, Flashes, Mask

_FEATURES_S = (0.3, 0.5)
_DEVIATIONS = 3.0
_NEIGHBOURS = 4


def fit_paper(flashes: Flashes, laplacian: bool = False) -> PaperScorer:
    detrended = signal.detrend(flashes.epochs)
    good = good_channels((detrended**2).mean(axis=(0, 2)))
    names = [name for name, keep in zip(flashes.channels, good, strict=True) if keep]
    reference = np.zeros((len(good), len(good)))
    reference[np.ix_(good, good)] = np.eye(len(names))
    if len(names) > 1:
        reference[np.ix_(good, good)] -= _neighbours(names) if laplacian else 1 / len(names)
    clean = reference @ detrended
    power = (clean**2).mean(axis=(1, 2))
    max_power = power.mean() + _DEVIATIONS * power.std()
    kept = power <= max_power
    times_s = flashes.epoching.times_s.round(6)
    during = (times_s >= _FEATURES_S[0]) & (times_s <= _FEATURES_S[1])
    features = clean[kept][:, :, during].reshape(kept.sum(), -1)
    scale_uv = max(features.std(), FLAT_UV)  # so that the penalty means the same on any headset
    regression = LogisticRegression(class_weight="balanced", max_iter=1000)
    regression.fit(features / scale_uv, flashes.watched[kept])
    weights = np.zeros(clean.shape[1:])
    weights[:, during] = regression.coef_.reshape(len(good), -1) / scale_uv
    return PaperScorer(reference, np.array(max_power), weights, np.array(regression.intercept_[0]))


def good_channels(power: Floats) -> Mask:
    """Not flat, nor three standard deviations above the others' power.

    Each is held against the others, as none of ten or fewer can be that far from their own mean.
    A few channels can be alike by luck, so a bad one must also have twice their amplitude.
    """
    live = power >= min(FLAT_UV**2, power.max())
    good = live.copy()
    for row in np.flatnonzero(live) if live.sum() > 2 else ():
        others = power[live & (np.arange(len(power)) != row)]
        good[row] = power[row] <= max(others.mean() + _DEVIATIONS * others.std(), 4 * others.mean())
    return good


def _neighbours(names: Sequence[str]) -> Floats:
    """Hjorth's Laplacian: each row averages the nearest electrodes, by inverse distance."""
    from mne.channels import get_builtin_montages, make_standard_montage  # slow, and seldom needed

    kind = "colin27_1005" if "colin27_1005" in get_builtin_montages() else "standard_1005"
    montage = make_standard_montage(kind).get_positions()["ch_pos"]
    places = {channel_key(name): place for name, place in montage.items()}
    if unknown := [name for name in names if channel_key(name) not in places]:
        raise InputError(
            f"The Laplacian needs each electrode's place, and {', '.join(unknown)} is not a 10-05 "
            "name. Name the channels with --names, or use --method paper."
        )
    xyz = np.array([places[channel_key(name)] for name in names])
    distance = np.linalg.norm(xyz[:, None] - xyz, axis=2)
    distance[distance == 0] = np.inf
    farthest = np.sort(distance, axis=1)[:, :_NEIGHBOURS][:, -1:]
    weights = (distance <= farthest) / distance
    return weights / weights.sum(axis=1, keepdims=True)
