"""From labelled windows to a calibrated classifier, with every window's held-out logits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from brainrover.core.messages import Floats
from brainrover.decoding.evidence import REST
from brainrover.paradigms.imagery.classifier import Classifier
from brainrover.paradigms.imagery.features import Indices
from brainrover_host.training.imagery.learner import FOLDS, STRIDE, Learner, assign_folds

_MIN_GAIN = 0.02  # on scores of unit spread; above zero, so that calibration never flips a class
_GAIN_PENALTY = 2e-3  # keeps the odds finite when the classes separate perfectly


@dataclass(frozen=True)
class Examples:
    windows: Floats  # (n, channels, length), band-passed, in time order
    labels: Indices  # into the classes; -1 for a window to be scored but not learnt from
    trials: Indices  # one number for all the windows that end in a trial; it rises with time


@dataclass(frozen=True)
class Fit:
    classifier: Classifier | None  # None for a method that stays on the laptop
    held_out: Floats  # (n, classes): logits from models that did not see the window's trial


def fit_classifier(
    learner: Learner,
    classes: tuple[str, ...],
    examples: Examples,
    step: Callable[[int, int], None] = lambda done, total: None,
) -> Fit:
    """Cross-validate by trial, calibrate on that, and fit on all. A class needs 5 trials."""
    labels, trials = examples.labels, examples.trials
    described = learner.describe(examples.windows)
    known = labels >= 0
    trial_labels = np.full(trials.max() + 1, -1)
    trial_labels[trials[known]] = labels[known]
    folds = assign_folds(trial_labels[trials], trials)
    learnt = _thinned(np.flatnonzero(known), trials)
    scores = np.zeros((len(labels), len(classes)))
    for fold in np.unique(folds):
        step(int(fold), FOLDS + 1)
        rows = learnt[folds[learnt] != fold]
        fitted = learner.fit(described[rows], labels[rows], trials[rows])
        scores[folds == fold] = fitted.scores(described[folds == fold])
    step(FOLDS, FOLDS + 1)
    final = learner.fit(described[learnt], labels[learnt], trials[learnt])
    calibration, offset = calibrate(scores[known], labels[known], classes)
    step(FOLDS + 1, FOLDS + 1)
    classifier = final.exported and Classifier(
        classes, *final.exported, calibration, offset, final.head
    )
    return Fit(classifier, scores @ calibration + offset)


def fit_gains(parts: Floats, labels: Indices) -> Floats:
    """The positive gain for each of (parts, n, classes) whose sum best predicts the labels."""
    weights = 1 / np.bincount(labels)[labels]
    weights /= weights.sum()
    spreads = parts.std(axis=(1, 2)) + 1e-12

    def loss(gains: Floats) -> float:
        logs = special.log_softmax(np.tensordot(gains / spreads, parts, 1), axis=1)
        return -weights @ logs[np.arange(len(labels)), labels] + _GAIN_PENALTY * gains @ gains

    bounds = [(_MIN_GAIN, None)] * len(parts)
    return optimize.minimize(loss, np.full(len(parts), 0.5), bounds=bounds).x / spreads


def calibrate(scores: Floats, labels: Indices, classes: tuple[str, ...]) -> tuple[Floats, Floats]:
    """Which command, and whether any, are not equally easy to tell: each gets its own gain."""
    count = len(classes)
    contrasts = [np.eye(count) - 1 / count]
    if REST in classes and count > 2:
        rest = contrasts[0][classes.index(REST)]
        whether = np.outer(rest, rest) / (rest @ rest)
        contrasts = [contrasts[0] - whether, whether]
    gains = fit_gains(scores @ np.array(contrasts), labels)
    calibration = np.tensordot(gains, contrasts, 1)
    centre = np.mean([scores[labels == label].mean(axis=0) for label in range(count)], axis=0)
    return calibration, -centre @ calibration


def _thinned(rows: Indices, trials: Indices) -> Indices:
    _, first, trial = np.unique(trials[rows], return_index=True, return_inverse=True)
    return rows[(np.arange(len(rows)) - first[trial]) % STRIDE == 0]
