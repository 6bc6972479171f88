"""One band-passed window in, calibrated class probabilities out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from math import exp
from typing import Any

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.decoding.network import Network
from brainrover.paradigms.imagery.features import FEATURES, Features

_OWN_ARRAYS = ("weights", "bias", "calibration", "offset")
_FLOOR = 1e-3  # under an int8 probability's step, which would otherwise give infinite odds


class Head:
    """A network that turns features into logits."""

    def __init__(self, tflite: bytes, probabilities: bool = False) -> None:
        self.tflite, self.probabilities = tflite, probabilities
        self.network = Network(tflite)

    def __call__(self, features: Floats) -> Floats:
        rows = features.reshape(-1, features.shape[-1])
        answers = np.array([self.network(row) for row in rows])
        if self.probabilities:
            if answers.shape[1] == 1:
                answers = np.hstack([1 - answers, answers])
            answers = np.log(np.maximum(answers, _FLOOR))
        elif answers.shape[1] == 1:
            answers = answers * (0, 1)
        # What is not a number says nothing for any class.
        answers = np.where(np.isfinite(answers).all(axis=1, keepdims=True), answers, 0.0)
        return answers.reshape(*features.shape[:-1], -1)

    def __reduce__(self) -> tuple[type["Head"], tuple[bytes, bool]]:
        """scikit-learn copies estimators between processes, and an interpreter cannot go along."""
        return Head, (self.tflite, self.probabilities)


@dataclass(frozen=True)
class Classifier:
    classes: tuple[str, ...]
    features: Features
    weights: Floats  # (features, classes)
    bias: Floats
    calibration: Floats  # (classes, classes): with `offset`, from scores to log-probabilities
    offset: Floats
    head: Head | None = None  # between the features and the weights

    def scores(self, windows: Floats) -> Floats:
        """(..., classes) for (..., channels, n), as the estimator that was fitted gives them."""
        features = self.features(windows)
        return (self.head(features) if self.head else features) @ self.weights + self.bias

    def logits(self, windows: Floats) -> Floats:
        return self.scores(windows) @ self.calibration + self.offset

    def settings(self) -> dict[str, Any]:
        kind = next(name for name, kind in FEATURES.items() if isinstance(self.features, kind))
        head = {"probabilities": self.head.probabilities} if self.head else {}
        return {"classes": list(self.classes), "features": kind, **head}

    def arrays(self, prefix: str = "") -> dict[str, NDArray[Any]]:
        """Under names that start with `prefix`, so that one bundle can hold several."""
        named = {name: getattr(self, name) for name in _OWN_ARRAYS} | vars(self.features)
        return {prefix + name: array for name, array in named.items()}

    @classmethod
    def restore(
        cls,
        settings: Mapping[str, Any],
        arrays: Mapping[str, NDArray[Any]],
        prefix: str = "",
        tflite: bytes | None = None,
    ) -> "Classifier":
        kind = FEATURES[settings["features"]]
        features = kind(*(arrays[prefix + field.name] for field in fields(kind)))
        weights, bias, calibration, offset = (arrays[prefix + name] for name in _OWN_ARRAYS)
        head = (
            Head(tflite or b"", settings["probabilities"]) if "probabilities" in settings else None
        )
        return cls(tuple(settings["classes"]), features, weights, bias, calibration, offset, head)


def softmax(classes: Sequence[str], logits: Sequence[float]) -> dict[str, float]:
    """In plain floats, which for a handful of classes is quicker than numpy."""
    top = max(logits)
    odds = [exp(logit - top) for logit in logits]
    total = sum(odds)
    return {name: value / total for name, value in zip(classes, odds, strict=True)}
