"""Training an MLP for a set number of epochs, the same way every time."""

import warnings
from typing import Any

from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from brainrover.core.messages import Floats


def fit_mlp(
    inputs: Floats, targets: NDArray[Any], hidden: tuple[int, ...], epochs: int, batch: int
) -> MLPClassifier:
    """ReLU and Adam. Class numbers as targets give a softmax; one-hot rows give sigmoids."""
    mlp = MLPClassifier(hidden, batch_size=batch, max_iter=epochs, random_state=0)
    return fit_quietly(mlp, inputs, targets)


def fit_quietly(mlp: MLPClassifier, inputs: Floats, targets: NDArray[Any]) -> MLPClassifier:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is intended
        return mlp.fit(inputs, targets)
