"""Fitting a flash model, and scoring every flash by a model that has not seen it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from sklearn.linear_model import LogisticRegression

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.paradigms.p300.flashes import FlashModel
from brainrover.paradigms.p300.scorers import Scorer
from brainrover_host.training.p300.flashes import Flashes, Mask
from brainrover_host.training.p300.paper import fit_paper
from brainrover_host.training.p300.xdawn import fit_xdawn
from brainrover_host.training.trainer import Progress

FITTERS: dict[str, Callable[[Flashes], Scorer]] = {
    "xdawn": fit_xdawn,
    "paper": fit_paper,
    "paper-laplacian": partial(fit_paper, laplacian=True),
}
_FOLDS = 5
_APART_S = 1.5  # an epoch's length, and as long again for the filter to forget it
_MIN_SLOPE = 0.01  # a model at chance gives next to no evidence, and never the reverse


def learn(flashes: Flashes, method: str, progress: Progress) -> tuple[FlashModel, Floats]:
    """The model, and each flash's held-out log likelihood ratio (NaN if it was rejected)."""
    fit = FITTERS[method]
    scores = np.full(len(flashes.watched), np.nan)
    for done, (train, test) in enumerate(splits(flashes)):
        progress("Cross-validating the response to flashes", done, _FOLDS)
        if min(flashes.watched[train].sum(), (~flashes.watched[train]).sum()) < 3:
            raise InputError(
                "The `target` or `nontarget` flashes are too bunched in time to test a model on. "
                "Record a longer calibration, with both kinds all through it."
            )
        scores[test] = fit(flashes.where(train))(flashes.epochs[test])
    progress("Fitting the response to flashes", 0, 1)
    slope, offset = _calibrate(scores, flashes.watched)
    return FlashModel(flashes.epoching, fit(flashes), slope, offset), slope * scores + offset


def splits(flashes: Flashes) -> Iterator[tuple[Mask, Mask]]:
    """Whole recordings are held out when there are enough, and else contiguous stretches."""
    runs, order = np.unique(flashes.runs, return_inverse=True)
    if len(runs) >= _FOLDS:
        folds = order * _FOLDS // len(runs)
    else:
        folds = np.arange(len(order)) * _FOLDS // len(order)
    onsets_s = flashes.onsets_s
    for fold in range(_FOLDS):
        test = folds == fold
        first_s, last_s = onsets_s[test].min(), onsets_s[test].max()
        yield (onsets_s < first_s - _APART_S) | (onsets_s > last_s + _APART_S), test


def _calibrate(scores: Floats, watched: Mask) -> tuple[float, float]:
    """With the classes weighted alike, a logistic regression's log odds are a likelihood ratio."""
    known = np.isfinite(scores)
    if len(set(watched[known])) < 2:
        return _MIN_SLOPE, 0.0
    regression = LogisticRegression(class_weight="balanced").fit(
        scores[known, None], watched[known]
    )
    slope = float(regression.coef_[0, 0])
    return (slope, float(regression.intercept_[0])) if slope > _MIN_SLOPE else (_MIN_SLOPE, 0.0)
