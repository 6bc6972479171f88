"""Features of band-passed windows: (..., channels, n) in, (..., features) out.

Each kind is a dataclass of plain arrays, which is all that a bundle needs to hold of it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.decoding.spectra import welch

Indices = NDArray[np.intp]

LOWEST_HZ = 8.0  # slower signal carries the gaze toward a cue, which is no use when driving
_TINY = 1e-12


@dataclass(frozen=True)
class TangentFeatures:
    """Delay-embedded and filter-bank covariances, each in the tangent space at its mean."""

    delays: Indices  # in samples, from 0 up
    delay_loading: Floats  # (1, d, d), added to each covariance: shrinkage
    delay_whitener: Floats  # (1, d, d), the inverse square root of the mean
    waves: Floats  # (n, waves): cosines and sines
    bands: Floats  # (bands, 1, waves): 1 where a wave is in the band
    band_loading: Floats  # (bands, channels, channels)
    band_whitener: Floats

    def __call__(self, windows: Floats) -> Floats:
        delayed = delay_covariances(windows, self.delays) + self.delay_loading
        banded = band_covariances(windows, self.waves, self.bands) + self.band_loading
        parts = _tangent(delayed, self.delay_whitener), _tangent(banded, self.band_whitener)
        return np.concatenate(parts, axis=-1)


@dataclass(frozen=True)
class CspPowerFeatures:
    """Log band power through common spatial patterns."""

    filters: Floats  # (filters, channels)

    def __call__(self, windows: Floats) -> Floats:
        return np.log(np.square(self.filters @ windows).mean(axis=-1) + _TINY)


@dataclass(frozen=True)
class CspVarianceFeatures:
    """The log of each spatial filter's share of the variance."""

    filters: Floats  # (filters, channels)

    def __call__(self, windows: Floats) -> Floats:
        variance = (self.filters @ windows).var(axis=-1) + _TINY
        return np.log(variance / variance.sum(axis=-1, keepdims=True))


@dataclass(frozen=True)
class HjorthWelchFeatures:
    """For each channel, the Hjorth parameters and then the log of Welch's spectrum."""

    segments: Indices  # (segments, length): the samples of each
    bins: Indices  # of the spectrum, those kept
    rate_hz: Floats  # no dimensions

    def __call__(self, windows: Floats) -> Floats:
        psd = welch(windows, self.segments, float(self.rate_hz))[..., self.bins]
        features = np.concatenate([hjorth(windows), np.log(psd + _TINY)], axis=-1)
        return features.reshape(*windows.shape[:-2], -1)


@dataclass(frozen=True)
class WindowFeatures:
    """The window itself, as an imported network takes it."""

    scale: Floats  # no dimensions
    standardised: Indices  # the axes over which it gets mean 0 and deviation 1, if any
    channels_last: NDArray[np.bool_]  # no dimensions

    def __call__(self, windows: Floats) -> Floats:
        if axes := tuple(self.standardised.tolist()):
            windows = windows - windows.mean(axis=axes, keepdims=True)
            windows = windows / (windows.std(axis=axes, keepdims=True) + _TINY)
        laid = windows.swapaxes(-1, -2) if self.channels_last else windows
        return laid.reshape(*windows.shape[:-2], -1) * self.scale


Features = (
    TangentFeatures | CspPowerFeatures | CspVarianceFeatures | HjorthWelchFeatures | WindowFeatures
)
FEATURES: dict[str, type[Features]] = {
    "tangent": TangentFeatures,
    "csp-power": CspPowerFeatures,
    "csp-variance": CspVarianceFeatures,
    "hjorth-welch": HjorthWelchFeatures,
    "window": WindowFeatures,
}


def delay_covariances(windows: Floats, delays: Indices) -> Floats:
    """(..., 1, d, d), of the channels stacked with their delayed copies."""
    shifts = delays.tolist()
    n = windows.shape[-1] - shifts[-1]
    stacked = np.concatenate([windows[..., shift : shift + n] for shift in shifts], axis=-2)
    return (stacked @ stacked.swapaxes(-1, -2))[..., None, :, :] / n


def band_covariances(windows: Floats, waves: Floats, bands: Floats) -> Floats:
    """(..., bands, channels, channels): the co-spectrum, summed over each band."""
    spectrum = (windows @ waves)[..., None, :, :]
    return (spectrum * bands) @ spectrum.swapaxes(-1, -2)


def hjorth(signals: Floats) -> Floats:
    """(..., 3): log activity, mobility and complexity along the last axis."""
    slope = np.diff(signals)
    level, first, second = (x.var(axis=-1) + _TINY for x in (signals, slope, np.diff(slope)))
    mobility = np.sqrt(first / level)
    return np.stack([np.log(level), mobility, np.sqrt(second / first) / mobility], axis=-1)


def _tangent(covariances: Floats, whitener: Floats) -> Floats:
    values, vectors = np.linalg.eigh(whitener @ covariances @ whitener)
    logs = (vectors * np.log(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
    upper, weights = _upper_triangle(*whitener.shape[:2])
    return logs.reshape(*logs.shape[:-3], -1).take(upper, axis=-1) * weights


@cache
def _upper_triangle(count: int, size: int) -> tuple[Indices, Floats]:
    """Flat indices into `count` matrices, and the weights that keep their norm."""
    rows, columns = np.triu_indices(size)
    flat = np.arange(count)[:, None] * size * size + rows * size + columns
    return flat.ravel(), np.tile(np.where(rows == columns, 1, np.sqrt(2)), count)
