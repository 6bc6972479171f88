"""One band-passed window in, calibrated class probabilities out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from math import exp
from typing import Any

from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.paradigms.imagery.features import FEATURES, Features

_OWN_ARRAYS = ("weights", "bias", "calibration", "offset")


@dataclass(frozen=True)
class Classifier:
    classes: tuple[str, ...]
    features: Features
    weights: Floats  # (features, classes)
    bias: Floats
    calibration: Floats  # (classes, classes): with `offset`, from scores to log-probabilities
    offset: Floats

    def scores(self, windows: Floats) -> Floats:
        """(..., classes) for (..., channels, n), as the estimator that was fitted gives them."""
        return self.features(windows) @ self.weights + self.bias

    def logits(self, windows: Floats) -> Floats:
        return self.scores(windows) @ self.calibration + self.offset

    def settings(self) -> dict[str, Any]:
        kind = next(name for name, kind in FEATURES.items() if isinstance(self.features, kind))
        return {"classes": list(self.classes), "features": kind}

    def arrays(self, prefix: str = "") -> dict[str, NDArray[Any]]:
        """Under names that start with `prefix`, so that one bundle can hold several."""
        named = {name: getattr(self, name) for name in _OWN_ARRAYS} | vars(self.features)
        return {prefix + name: array for name, array in named.items()}

    @classmethod
    def restore(
        cls, settings: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]], prefix: str = ""
    ) -> "Classifier":
        kind = FEATURES[settings["features"]]
        features = kind(*(arrays[prefix + field.name] for field in fields(kind)))
        return cls(tuple(settings["classes"]), features, *(arrays[prefix + n] for n in _OWN_ARRAYS))


def softmax(classes: Sequence[str], logits: Sequence[float]) -> dict[str, float]:
    """In plain floats, which for a handful of classes is quicker than numpy."""
    top = max(logits)
    odds = [exp(logit - top) for logit in logits]
    total = sum(odds)
    return {name: value / total for name, value in zip(classes, odds, strict=True)}
