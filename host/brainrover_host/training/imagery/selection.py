"""The classifier of Francis et al.: the k best features, with k from inner cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import LinearSVC

from brainrover.core.messages import Floats
from brainrover.paradigms.imagery.features import Indices
from brainrover_host.training.imagery.learner import assign_folds, linear_terms, per_class

K_BEST = (4, 12, 36)
_C = 0.1


@dataclass(frozen=True)
class Selected:
    candidate: int
    columns: Indices  # of the described windows
    mean: Floats
    scale: Floats
    model: Any

    def scores(self, described: Floats) -> Floats:
        standard = (described[:, self.columns] - self.mean) / self.scale
        return per_class(self.model.decision_function(standard))

    def terms(self, columns: Indices) -> tuple[Floats, Floats]:
        """Weights and bias on these columns, sorted, as they are before scaling and selection."""
        kept, bias = linear_terms(self.model)
        kept = kept / self.scale[:, None]
        weights = np.zeros((len(columns), len(bias)))
        weights[np.searchsorted(columns, self.columns)] = kept
        return weights, bias - self.mean @ kept


def select(
    described: Floats,
    labels: Indices,
    trials: Indices,
    candidates: Sequence[Indices],
    k_best: Sequence[int] = K_BEST,
) -> Selected:
    """Choose among the candidate sets of columns, and how many of that set's best to keep."""
    options = sorted({(min(k, len(c)), n) for n, c in enumerate(candidates) for k in k_best})
    right = np.zeros(len(options))
    weight = 1 / np.bincount(labels)[labels]
    folds = assign_folds(labels, trials)
    for fold in np.unique(folds) if len(options) > 1 else ():
        x, y, held = described[folds != fold], labels[folds != fold], folds == fold
        merit, held_x = fisher_ratio(x, y), described[held]
        for index, (k, n) in enumerate(options):
            guesses = _fit(x, y, n, _best(candidates[n], merit, k)).scores(held_x).argmax(axis=1)
            right[index] += weight[held] @ (guesses == labels[held])
    k, n = options[int(right.argmax())]
    return _fit(described, labels, n, _best(candidates[n], fisher_ratio(described, labels), k))


def fisher_ratio(x: Floats, labels: Indices) -> Floats:
    """Each column's variance between classes over that within: it ranks as ANOVA's F does."""
    groups = [x[labels == label] for label in np.unique(labels)]
    within = sum(len(group) * group.var(axis=0) for group in groups) / len(x)
    return (x.var(axis=0) - within) / (within + 1e-12)


def _best(columns: Indices, merit: Floats, k: int) -> Indices:
    return columns[np.argsort(-merit[columns], kind="stable")[:k]]


def _fit(described: Floats, labels: Indices, candidate: int, columns: Indices) -> Selected:
    x = described[:, columns]
    mean, scale = x.mean(axis=0), x.std(axis=0) + 1e-12
    if labels.max() == 1:
        model = LinearSVC(C=_C, dual=False, class_weight="balanced")
    else:
        one = LogisticRegression(C=_C, solver="liblinear", class_weight="balanced", random_state=0)
        model = OneVsRestClassifier(one)
    # There are hundreds of these small fits, and the checks would take longer than they do.
    with config_context(assume_finite=True, skip_parameter_validation=True):
        return Selected(candidate, columns, mean, scale, model.fit((x - mean) / scale, labels))
