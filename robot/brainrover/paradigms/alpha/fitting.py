"""Fits a wearer's closure score. Forty seconds is little, so each step leans on what is usual."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.paradigms.alpha.closure_model import (
    USUAL_DELAY_S,
    USUAL_PEAK_HZ,
    USUAL_SPREAD,
    ClosureModel,
    band_around,
    features,
    usual_weights,
)
from brainrover.paradigms.alpha.spectra import Spectra

Flags = NDArray[np.bool_]

_PEAKS_HZ = np.arange(7.5, 13.01, 0.25)
_PEAK_PULL = 0.015  # log power for each squared hertz away from the usual peak
_SHRINKAGE_PER_CHANNEL = 0.01
_MIN_SOURCE_WEIGHT = 0.1
_RIDGE_PER_CHANNEL = 0.2  # in squared log power; one window's own variance is about 0.4
_MIN_RISE = 0.05  # log power


def fit_model(spectra: Spectra, closed: Flags) -> ClosureModel:
    """From (windows, channels, frequencies). The spread and the delay are left at the usual."""
    channels = spectra.shape[1]
    power = np.log(np.abs(spectra) ** 2)
    rise = power[closed].mean(axis=0) - power[~closed].mean(axis=0)
    band = band_around(_find_peak_hz(rise.mean(axis=0)))
    if (rise @ band).max() >= _MIN_RISE:
        unmixing = _find_sources(spectra, closed, band)
        x = features(spectra, unmixing, band)
        weights = _discriminant(x[~closed], x[closed], channels)
    else:  # whatever else differs between the cues, it is not alpha and must not be learned
        unmixing, band = np.eye(channels), band_around(USUAL_PEAK_HZ)
        x = features(spectra, unmixing, band)
        weights = usual_weights(channels)
    level = float(x[~closed].mean(axis=0) @ weights)
    return ClosureModel(unmixing, band, weights, level, USUAL_SPREAD, USUAL_DELAY_S)


def rescaled(wearer: ClosureModel, rise: float) -> ClosureModel:
    """The same wearer, for whom closing the eyes proved to raise the score by `rise`, not by 1."""
    level = None if wearer.open_level is None else wearer.open_level / rise
    return replace(wearer, weights=wearer.weights / rise, open_level=level)


def _find_peak_hz(rise: Floats) -> float:
    merit = np.array([band_around(peak_hz) @ rise for peak_hz in _PEAKS_HZ])
    return float(_PEAKS_HZ[np.argmax(merit - _PEAK_PULL * (_PEAKS_HZ - USUAL_PEAK_HZ) ** 2)])


def _find_sources(spectra: Spectra, closed: Flags, band: Floats) -> Floats:
    """Mixes of the channels that are uncorrelated, each scaled by how much it tells.

    Neighbouring electrodes share most of their noise, so their difference is a second witness.
    """
    loudness = np.sqrt((np.abs(spectra) ** 2).mean(axis=(1, 2)))  # damps windows with artefacts
    each = np.einsum("wcf,wdf,f->wcd", spectra, spectra.conj(), band).real / loudness[:, None, None]
    when_open, when_closed = (_shrunk(each[kind].mean(axis=0)) for kind in (~closed, closed))
    whiten = np.linalg.inv(np.linalg.cholesky(when_open))
    gains, turn = np.linalg.eigh(whiten @ when_closed @ whiten.T)
    # The weight that a source's power has in the likelihood ratio of two Gaussians.
    worth = np.maximum(1 - 1 / gains, _MIN_SOURCE_WEIGHT / len(gains))
    return np.sqrt(worth)[:, None] * (turn.T @ whiten)


def _shrunk(covariance: Floats) -> Floats:
    share = min(0.5, _SHRINKAGE_PER_CHANNEL * len(covariance))
    return (1 - share) * covariance + share * np.diag(covariance.diagonal())


def _discriminant(when_open: Floats, when_closed: Floats, channels: int) -> Floats:
    """Fisher's discriminant, with a ridge that pulls toward the usual weights and not toward 0."""
    rise = when_closed.mean(axis=0) - when_open.mean(axis=0)
    scatter = (np.cov(when_open.T) + np.cov(when_closed.T)) / 2
    usual = usual_weights(channels)
    usual *= max(usual @ rise, _MIN_RISE) / (usual @ scatter @ usual + 1e-6)
    ridge = _RIDGE_PER_CHANNEL * channels
    weights = np.linalg.solve(scatter + ridge * np.eye(len(rise)), rise + ridge * usual)
    return weights / max(weights @ rise, _MIN_RISE**2)
