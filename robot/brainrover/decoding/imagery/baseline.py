"""Unsupervised re-centring: following the wearer's resting signal as it drifts.

A change in an electrode's gain, or in a rhythm's strength, moves tangent-space features by a
nearly constant vector. The classifier is linear, so the shift can be followed in its logits.
"""

from collections.abc import Sequence
from dataclasses import dataclass

_TRUST_S = 15.0  # training counts for as much as this much of today's signal
_MEMORY_S = 120.0
_SETTLING_S = 15.0  # until then a lasting departure is more likely a new day than imagery
_RECENT_S = 2.0
_BUSY = 1.5  # in spreads; a recent departure beyond this is taken for imagery
_BUSY_WEIGHT = 0.1  # not zero, or a sudden drift would never be followed
_CLIP = 2.5  # in spreads


@dataclass(frozen=True, slots=True)
class Resting:
    """Each class's logit while the wearer rested in training."""

    mean: Sequence[float]
    spread: Sequence[float]  # standard deviation from window to window


class Baseline:
    def __init__(self, resting: Resting, hop_s: float) -> None:
        self._resting = resting
        self._hop_s = hop_s
        self._shift = [0.0] * len(resting.mean)
        self._recent = [0.0] * len(resting.mean)  # departures from rest, in spreads
        self._seen_s = 0.0

    def recentre(self, logits: Sequence[float]) -> list[float]:
        """One window's logits less the drift so far; the window then refines that estimate."""
        centred = [logit - shift for logit, shift in zip(logits, self._shift, strict=True)]
        self._seen_s += self._hop_s
        rate = self._hop_s / min(_TRUST_S + self._seen_s, _MEMORY_S)
        if self._seen_s > _SETTLING_S and max(map(abs, self._recent)) > _BUSY:
            rate *= _BUSY_WEIGHT
        for index, spread in enumerate(self._resting.spread):
            departure = (centred[index] - self._resting.mean[index]) / spread
            departure = max(-_CLIP, min(_CLIP, departure))
            self._recent[index] += (departure - self._recent[index]) * self._hop_s / _RECENT_S
            self._shift[index] += rate * departure * spread
        return centred
