"""Unsupervised re-centring: following the wearer's resting signal as it drifts.

A change in an electrode's gain, or in a rhythm's strength, moves tangent-space features by a
nearly constant vector. The classifier is linear, so the shift can be followed in its logits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import dist, exp

_TRUST_S = 15.0  # training counts for as much as this much of today's rest
_MEMORY_S = 120.0
_SETTLING_S = 15.0  # at first, a lasting departure is more likely a new day than imagery
_RECENT_S = 3.0
_BUSY_WEIGHT = 0.05  # not zero, or a drift that looks like imagery would never be followed
_CLIP = 2.5  # in spreads: the most that one window can pull


@dataclass(frozen=True, slots=True)
class Resting:
    """Where the logits lay in training."""

    mean: Sequence[float]  # at rest
    spread: Sequence[float]  # at rest, from window to window
    commands: Sequence[Sequence[float]] = ()  # the mean during each


class Baseline:
    """Learns from the stretches that look more like rest than like any command."""

    def __init__(self, resting: Resting, hop_s: float) -> None:
        self._resting = resting
        self._hop_s = hop_s
        self._shift = [0.0] * len(resting.mean)
        self._recent = list(resting.mean)
        self._seen_s = 0.0
        self._learnt_s = _TRUST_S

    def recentre(self, logits: Sequence[float], learn: bool = True) -> list[float]:
        """One window's logits less the drift so far; the window then refines that estimate."""
        centred = [logit - shift for logit, shift in zip(logits, self._shift, strict=True)]
        if not learn:
            return centred
        worth_s = self._hop_s * self._weight()
        self._seen_s += self._hop_s
        self._learnt_s = min(self._learnt_s + worth_s, _MEMORY_S)
        resting = self._resting
        for index, (rest, spread) in enumerate(zip(resting.mean, resting.spread, strict=True)):
            pull = max(-_CLIP * spread, min(_CLIP * spread, centred[index] - rest))
            self._recent[index] += (rest + pull - self._recent[index]) * self._hop_s / _RECENT_S
            self._shift[index] += pull * worth_s / self._learnt_s
        return centred

    def _weight(self) -> float:
        from_rest = dist(self._recent, self._resting.mean)
        if all(dist(self._recent, command) >= from_rest for command in self._resting.commands):
            return 1.0
        return max(_BUSY_WEIGHT, exp(-self._seen_s / _SETTLING_S))
