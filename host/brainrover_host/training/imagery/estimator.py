"""Each imagery method as a scikit-learn estimator over epochs."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import signal, special
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.decoding.filters import bandpass
from brainrover.paradigms.imagery.classifier import Classifier
from brainrover_host.training.imagery.attempts import STANDARD
from brainrover_host.training.imagery.fitting import fit_gains
from brainrover_host.training.imagery.francis import LAPTOP_METHODS
from brainrover_host.training.imagery.learner import STRIDE, Setup, in_batches
from brainrover_host.training.imagery.methods import ROBOT_METHODS

_USUAL_UV = 10.0


class ImageryClassifier(ClassifierMixin, BaseEstimator):
    """Epochs are (trials, channels, samples) in any unit, each starting at its cue or soon after.

    Each is band-passed by itself and cut into the robot's windows, and its answer is their mean.
    `channels` and `classes` (a name for each label, in sorted order) let the default method use
    what is known of the head. Labels such as `left_hand` name themselves.
    """

    def __init__(
        self,
        method: str | None = None,
        rate_hz: float | None = None,
        channels: Sequence[str] | None = None,
        classes: Sequence[str] | None = None,
    ) -> None:
        self.method, self.rate_hz, self.channels, self.classes = method, rate_hz, channels, classes

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """`X` may also be MNE's Epochs, which give the rate and the channels."""
        methods = ROBOT_METHODS | LAPTOP_METHODS
        if (name := self.method or next(iter(methods))) not in methods:
            raise InputError(f"Imagery has no method {name!r}. Use one of {', '.join(methods)}.")
        info = getattr(X[0] if isinstance(X, list) else X, "info", {})
        if not (rate_hz := self.rate_hz or info.get("sfreq")):
            raise InputError("An array does not tell its rate. Give rate_hz, or MNE's Epochs.")
        epochs = _as_array(X)
        self.classes_, labels = np.unique(np.asarray(y), return_inverse=True)
        channels = tuple(self.channels or info.get("ch_names") or map(str, range(epochs.shape[1])))
        names = tuple(self.classes or _names(self.classes_))
        if (len(labels), len(channels)) != epochs.shape[:2] or not 2 <= len(names) == len(
            self.classes_
        ):
            raise InputError(
                f"There are {len(epochs)} epochs of {epochs.shape[1]} channels, {len(labels)} "
                f"labels of {len(self.classes_)} kinds, and names for {len(channels)} channels and "
                f"{len(names)} classes. Make them agree, with at least two classes."
            )
        method = methods[name]
        if method.adaptive and epochs.shape[-1] < method.window_s * rate_hz:
            method = method.brief()
        self._windowing, self._channels = (
            method.windowing(rate_hz, len(names)),
            len(channels),
        )
        self._gain = 1.0
        windows = self._windows(epochs)
        self._gain = _USUAL_UV / (float(np.median(windows.std(axis=-1))) or 1.0)
        trials = np.arange(len(epochs)).repeat(len(windows) // len(epochs))
        learner = methods[name].learner(Setup(channels, rate_hz, names))
        fitted = learner.fit(learner.describe(windows * self._gain), labels[trials], trials)
        self._learner, self._fitted, self._classifier = learner, fitted, None
        if fitted.exported:  # then only plain arrays are kept, and the estimator can be pickled
            same = np.eye(len(names)), np.zeros(len(names))
            self._classifier = Classifier(names, *fitted.exported, *same, fitted.head)
            del self._learner, self._fitted
        self._sharpness = float(fit_gains(self._scores(epochs)[None], labels)[0])
        return self

    def predict_proba(self, X: Any) -> Floats:
        """Their sharpness is set on the training epochs, so they are on the confident side."""
        check_is_fitted(self)
        return special.softmax(self._scores(_as_array(X)) * self._sharpness, axis=1)

    def predict(self, X: Any) -> NDArray[Any]:
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _scores(self, epochs: Floats) -> Floats:
        windows = self._windows(epochs)
        if self._classifier:
            scores = in_batches(self._classifier.scores, windows)
        else:
            scores = self._fitted.scores(self._learner.describe(windows))
        return scores.reshape(len(epochs), -1, scores.shape[-1]).mean(axis=1)

    def _windows(self, epochs: Floats) -> Floats:
        cut = self._windowing
        if epochs.shape[1] != self._channels or epochs.shape[2] < cut.length:
            raise InputError(
                f"These epochs have {epochs.shape[1]} channels and {epochs.shape[2]} samples. "
                f"Give {self._channels} channels and at least {cut.length} samples."
            )
        sos = bandpass(cut.low_hz, cut.high_hz, cut.rate_hz, cut.order)
        passed = signal.sosfilt(sos, (epochs - epochs[..., :1]) * self._gain)
        windows = sliding_window_view(passed, cut.length, axis=-1)[:, :, :: STRIDE * cut.hop]
        return windows.swapaxes(1, 2).reshape(-1, self._channels, cut.length)


def _as_array(given: Any) -> Floats:
    """scikit-learn splits Epochs into a list of Epochs of one trial each."""
    parts = given if isinstance(given, list) and hasattr(given[0], "get_data") else [given]
    arrays = [part.get_data() if hasattr(part, "get_data") else part for part in parts]
    epochs = np.concatenate([np.asarray(array, np.float64) for array in arrays])
    if epochs.ndim != 3 or not np.isfinite(epochs).all():
        raise InputError(
            f"Epochs must be finite, and (trials, channels, samples); these are {epochs.shape}."
        )
    return epochs


def _names(labels: NDArray[Any]) -> list[str]:
    names = [next((n for n in STANDARD if n in str(label).lower()), str(label)) for label in labels]
    return names if len(set(names)) == len(names) else [str(label) for label in labels]
