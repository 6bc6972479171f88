"""From epochs (n, channels, points) to scores (n,): higher is more like a watched flash.

A score is NaN for an epoch that is rejected. Every field is an array, as stored in a bundle.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from brainrover.core.messages import Floats

CLIP = 3.0
"""In robust standard deviations: no blink or twitch counts for more than this."""


@dataclass(frozen=True)
class Stored:
    """Goes into a bundle's arrays and comes back, under a prefix."""

    def arrays(self, prefix: str) -> dict[str, Floats]:
        return {prefix + field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def load(cls, arrays: Mapping[str, Floats], prefix: str) -> Self:
        return cls(**{field.name: arrays[prefix + field.name] for field in fields(cls)})


@dataclass(frozen=True)
class PaperScorer(Stored):
    """Nurseitov et al.: detrend, re-reference, reject strong trials, logistic regression."""

    reference: Floats  # (channels, channels); zero for a bad channel
    max_power: Floats  # ()
    weights: Floats  # (channels, points); zero outside 300 to 500 ms
    bias: Floats  # ()

    def __call__(self, epochs: Floats) -> Floats:
        trends = np.linalg.qr(np.vander(np.arange(epochs.shape[-1]), 2))[0]
        clean = self.reference @ (epochs - epochs @ trends @ trends.T)
        scores = (clean * self.weights).sum(axis=(1, 2)) + self.bias
        return np.where((clean**2).mean(axis=(1, 2)) > self.max_power, np.nan, scores)


@dataclass(frozen=True)
class XdawnScorer(Stored):
    """The sum of a linear discriminant and a regression on xDAWN covariances."""

    scale_uv: Floats  # (channels, 1)
    spatial: Floats  # (components, channels)
    centre: Floats  # (components * points,), midway between the classes
    whitener: Floats  # (components * points,) * 2; gives typical noise a length of 1
    direction: Floats  # (components * points,), after whitening
    filters: Floats  # (f, components)
    prototypes: Floats  # (f, points)
    to_identity: Floats  # (2f, 2f): the inverse square root of the mean covariance
    tangent_weights: Floats  # (2f, 2f)
    bias: Floats  # ()

    def __call__(self, epochs: Floats) -> Floats:
        clipped = clip(epochs, self.scale_uv)
        components = self.spatial @ clipped
        scores = self.linear(components) + self.tangent(components)
        swamped = (np.abs(clipped) == CLIP).mean(axis=(1, 2)) > 0.5
        return np.where(swamped, np.nan, scores)

    def linear(self, components: Floats) -> Floats:
        white = (components.reshape(len(components), -1) - self.centre) @ self.whitener
        return white @ self.direction * trust((white**2).sum(axis=1))

    def tangent(self, components: Floats) -> Floats:
        covariances = erp_covariances(self.filters @ components, self.prototypes)
        values, vectors = np.linalg.eigh(self.to_identity @ covariances @ self.to_identity)
        logarithms = vectors * np.log(values)[:, None, :] @ vectors.transpose(0, 2, 1)
        return (logarithms * self.tangent_weights).sum(axis=(1, 2)) + self.bias


Scorer = PaperScorer | XdawnScorer
SCORERS: dict[str, type[Scorer]] = {"paper": PaperScorer, "xdawn": XdawnScorer}


def clip(epochs: Floats, scale_uv: Floats) -> Floats:
    return np.clip(epochs / scale_uv, -CLIP, CLIP)


def trust(noise_power: Floats) -> Floats:
    """An epoch's weight under Student's t noise: 1 when its power is typical, less when noisier."""
    return 2 / (1 + noise_power)


def erp_covariances(sources: Floats, prototypes: Floats) -> Floats:
    """Of each epoch stacked under the mean responses, with oracle approximating shrinkage."""
    rows = np.concatenate([np.broadcast_to(prototypes, sources.shape), sources], axis=1)
    rows = rows - rows.mean(axis=2, keepdims=True)
    size, points = rows.shape[1:]
    plain = rows @ rows.transpose(0, 2, 1) / points
    level = np.trace(plain, axis1=1, axis2=2)[:, None, None] / size
    square = (plain**2).mean(axis=(1, 2), keepdims=True)
    spread = (points + 1) * (square - level**2 / size)
    share = (square + level**2) / np.maximum(spread, square + level**2)
    return (1 - share) * plain + share * level * np.eye(size)
