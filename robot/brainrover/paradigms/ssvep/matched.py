"""The default method: how much likelier the signal is with each flicker than with none.

At each line the channels are complex Gaussian. Their noise is learnt as it goes, from the
frequencies beside the line, so drift and a new day's electrodes do not pass for a response. What a
response adds is the wearer's own covariance from calibration. Phase plays no part.
"""

from dataclasses import dataclass
from math import exp

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.paradigms.ssvep.lines import HOP_S, Complexes

WINDOW_HOPS = np.array([5, 8, 10, 12, 15, 18, 20])  # the shortest only says that it is still there
LEARNT_HOPS = 10  # the window that `Response` is measured in
LOADING = 1e-3
_NOISE_MEMORY_S, _TRUST_HOPS = 20.0, 10
_MOST_PULL = 3.0  # times the usual noise, that one hop can count for
_LOCAL_SHARE = 0.3  # of the noise level, that comes from the window itself
_LOUD = 3.0  # times the usual noise; a louder window is doubted by more than its loudness
_BROAD = 1.2  # over this at all lines together, the window really is noisier
_BURST = 3.0  # times the usual noise at most lines: movement or muscle
_TAIL = 30.0  # real EEG has heavier tails than a Gaussian


@dataclass(frozen=True)
class Response:
    """For each line."""

    noise: Floats  # (lines, channels, channels), in calibration
    signal_real: Floats  # the covariance that a response adds
    signal_imaginary: Floats
    excess: Floats  # (lines,): the line's power over its neighbours', when it is not looked at


class MatchedScorer:
    def __init__(self, response: Response) -> None:
        self._signal = response.signal_real + 1j * response.signal_imaginary
        self._noise, self._seen = response.noise.copy(), _TRUST_HOPS
        self.burst = False
        size = self._noise.shape[-1]
        self._loading = (
            LOADING * np.einsum("lcc->l", self._noise)[:, None, None] / size * np.eye(size)
        )
        self._whitener = np.linalg.inv(np.linalg.cholesky(self._noise + self._loading))
        self._lengths = WINDOW_HOPS[:, None] / LEARNT_HOPS
        self._excess = 1 + (response.excess - 1) * self._lengths

    def track(self, windows: Complexes) -> None:
        """Learn the noise from (lengths, lines, offsets, channels)."""
        beside = windows[0, :, 1:]
        now = (beside.swapaxes(1, 2) @ beside.conj()).real / beside.shape[1]
        loudness = ((self._whitener @ now) * self._whitener).sum(axis=(1, 2)) / now.shape[-1]
        self.burst = bool(np.median(loudness) > _BURST)
        self._seen += 1
        rate = max(1 / self._seen, 1 - exp(-HOP_S / _NOISE_MEMORY_S))
        self._noise += rate * (
            now / np.maximum(loudness / _MOST_PULL, 1)[:, None, None] - self._noise
        )
        self._whitener = np.linalg.inv(np.linalg.cholesky(self._noise + self._loading))

    def score(self, windows: Complexes) -> Floats:
        """(lengths, lines): log-likelihood ratios."""
        gains, vectors = np.linalg.eigh(
            self._whitener @ self._signal @ self._whitener.swapaxes(1, 2)
        )
        parts = windows @ (self._whitener.swapaxes(1, 2) @ vectors.conj())
        ratios = np.maximum(gains, 1e-9) * self._lengths[..., None]  # of signal to noise
        weights = ratios / (1 + ratios)
        power = ((parts.real**2 + parts.imag**2) @ weights[..., None])[..., 0]
        local = power[..., 1:].mean(axis=-1) / weights.sum(axis=-1)
        noise = np.maximum(1 + _LOCAL_SHARE * (local - 1), local**2 / _LOUD)
        noise = np.maximum(noise, local.mean(axis=1, keepdims=True) / _BROAD) * self._excess
        return _TAIL * np.log1p(power[..., 0] / noise / _TAIL) - np.log1p(ratios).sum(axis=-1)


class Windows:
    """The sums of the latest hops, for each length, scaled so that noise is alike in all."""

    def __init__(self, hop_s: float, lengths: NDArray[np.int_] = WINDOW_HOPS) -> None:
        ages = np.arange(lengths.max())
        self._mixing = ((ages < lengths[:, None]) / np.sqrt(lengths[:, None] * hop_s)).astype(
            complex
        )
        self._hops: Complexes | None = None

    def __call__(self, sums: Complexes) -> Complexes:
        """What was lost counts as silence."""
        if self._hops is None:
            self._hops = np.zeros((self._mixing.shape[1], sums.size), complex)
        self._hops[1:] = self._hops[:-1]
        self._hops[0] = sums.ravel() if np.isfinite(sums).all() else 0
        return (self._mixing @ self._hops).reshape(-1, *sums.shape)
