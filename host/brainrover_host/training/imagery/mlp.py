"""The default method's features, read by a small int8 MLP in place of the linear classifier."""

import numpy as np
from sklearn.neural_network import MLPClassifier

from brainrover.core.messages import Floats
from brainrover.paradigms.imagery.classifier import Head
from brainrover.paradigms.imagery.features import Indices
from brainrover_host.training.imagery.learner import Fitted, Setup
from brainrover_host.training.imagery.tangent import TangentLearner
from brainrover_host.training.mlp import fit_quietly
from brainrover_host.training.quantize import quantize

_HIDDEN = (16,)
_PENALTY = 10.0  # a few dozen trials are all that it has
_EPOCHS, _BATCH, _STEP = 40, 64, 0.003


class MlpLearner:
    def __init__(self, setup: Setup) -> None:
        self._count, self._tangent = len(setup.classes), TangentLearner(setup)

    def describe(self, windows: Floats) -> Floats:
        return self._tangent.describe(windows)

    def fit(self, described: Floats, labels: Indices, trials: Indices) -> Fitted:
        """Its scores come from the int8 network, so that the verdict is on what the robot runs."""
        most = np.bincount(labels).max()
        rows = np.concatenate([np.resize(np.flatnonzero(labels == k), most) for k in set(labels)])
        mlp = MLPClassifier(
            _HIDDEN,
            alpha=_PENALTY,
            batch_size=min(_BATCH, len(rows)),
            learning_rate_init=_STEP,
            max_iter=_EPOCHS,
            random_state=0,
        )
        head = Head(quantize(fit_quietly(mlp, described[rows], labels[rows]), described))
        exported = self._tangent.features, np.eye(self._count), np.zeros(self._count)
        return Fitted(head, exported, head)
