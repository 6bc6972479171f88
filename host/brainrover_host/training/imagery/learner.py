"""What every imagery method does on the laptop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from brainrover.core.messages import Floats
from brainrover.paradigms.imagery.classifier import Head
from brainrover.paradigms.imagery.features import Features, Indices

FOLDS = 5
STRIDE = 2  # hops between the windows that are learnt from, since neighbours share most samples
_BATCH = 256


@dataclass(frozen=True)
class Setup:
    channels: tuple[str, ...]
    rate_hz: float
    classes: tuple[str, ...]


@dataclass(frozen=True)
class Fitted:
    scores: Callable[[Floats], Floats]
    """(n, classes) from described windows, by the scikit-learn estimator itself."""
    exported: tuple[Features, Floats, Floats] | None = None
    """The same as the robot's features, weights and bias; None if it stays on the laptop."""
    head: Head | None = None
    """A network that stands between those features and weights."""


class Learner(Protocol):
    def describe(self, windows: Floats) -> Floats:
        """All the work that needs no labels, done once for every fold. One row a window."""

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        """`labels` index the classes. Rows are in time order, and `trials` numbers their trials."""


def in_batches(function: Callable[[Floats], Floats], windows: Floats) -> Floats:
    """Bounds the memory that a long recording takes."""
    starts = range(0, len(windows), _BATCH)
    return np.concatenate([function(windows[start : start + _BATCH]) for start in starts])


def assign_folds(labels: Indices, trials: Indices) -> Indices:
    """Each window's fold. A class's trials are cut into consecutive runs, and none is split."""
    folds = np.zeros(len(labels), dtype=np.intp)
    for label in np.unique(labels):
        own = labels == label
        distinct, rank = np.unique(trials[own], return_inverse=True)
        folds[own] = rank * FOLDS // len(distinct)
    return folds


def per_class(decisions: Floats) -> Floats:
    """(n, classes) from `decision_function`, which gives two classes a single column."""
    columns = decisions.reshape(len(decisions), -1)
    return columns * np.array([-0.5, 0.5]) if columns.shape[1] == 1 else columns


def linear_terms(estimator: Any) -> tuple[Floats, Floats]:
    """Weights (features, classes) and bias of a linear model, or of one against the rest."""
    parts = getattr(estimator, "estimators_", [estimator])
    weights = np.concatenate([part.coef_ for part in parts]).T
    bias = np.concatenate([part.intercept_ for part in parts])
    return per_class(weights), per_class(bias[None])[0]
