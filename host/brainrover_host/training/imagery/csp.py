"""Common spatial patterns and LDA: Aljalal et al. for two classes, Long et al. for more."""

import numpy as np
from scipy import linalg
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.multiclass import OneVsRestClassifier

from brainrover.core.messages import Floats
from brainrover.paradigms.imagery.features import CspPowerFeatures, CspVarianceFeatures, Indices
from brainrover_host.training.imagery.learner import Fitted, Setup, linear_terms, per_class

_PAIRS_FOR_TWO, _PAIRS_FOR_MORE = 1, 3  # filters from each end, as in the two papers
_LOADING = 1e-10  # of the trace; bridged electrodes would otherwise make the problem singular


class CspLearner:
    def __init__(self, setup: Setup, variance: bool = False) -> None:
        self._count = len(setup.classes)
        self._variance = variance

    def describe(self, windows: Floats) -> Floats:
        if self._variance:
            windows = windows - windows.mean(axis=-1, keepdims=True)
        return windows @ windows.swapaxes(-1, -2) / windows.shape[-1]

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        filters = self._filters(described, labels)

        def features(covariances: Floats) -> Floats:
            power = ((filters @ covariances) * filters).sum(axis=-1) + 1e-12
            return np.log(power / power.sum(axis=1, keepdims=True) if self._variance else power)

        lda = LinearDiscriminantAnalysis("lsqr", shrinkage="auto", priors=[0.5, 0.5])
        model = OneVsRestClassifier(lda).fit(features(described), labels)
        kind = CspVarianceFeatures if self._variance else CspPowerFeatures
        return Fitted(
            lambda rows: per_class(model.decision_function(features(rows))),
            (kind(filters), *linear_terms(model)),
        )

    def _filters(self, covariances: Floats, labels: Indices) -> Floats:
        if self._count == 2:
            return csp_filters(covariances, labels == 0, _PAIRS_FOR_TWO)
        # The common average reference, as a basis of what it leaves: it costs one dimension.
        basis = linalg.null_space(np.ones((1, covariances.shape[-1])))
        referenced = basis.T @ covariances @ basis
        each = [csp_filters(referenced, labels == k, _PAIRS_FOR_MORE) for k in range(self._count)]
        return np.concatenate(each) @ basis.T


def csp_filters(covariances: Floats, chosen: Floats, pairs: int) -> Floats:
    """(filters, channels): those that pass least and most of the chosen windows' power."""
    size = covariances.shape[-1]
    traces = np.einsum("nii->n", covariances)[:, None, None] + 1e-12
    normalised = covariances / traces + _LOADING * np.eye(size)
    own, others = normalised[chosen == 1].mean(axis=0), normalised[chosen == 0].mean(axis=0)
    _, vectors = linalg.eigh(own, own + others)
    return vectors.T[[i for i in range(size) if i < pairs or i >= size - pairs]]
