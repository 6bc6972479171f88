"""A default model run through scipy, pyRiemann and scikit-learn, as the robot might have run it.

It is the yardstick for the robot's own code, in speed and in its answers.
"""

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import fft, signal
from sklearn.linear_model import Ridge

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.decoding.filters import bandpass
from brainrover.paradigms.imagery.decoder import ImageryModel
from brainrover.paradigms.imagery.features import TangentFeatures
from brainrover.storage.bundle import Bundle
from brainrover_host.training.imagery.tangent import BANDS_HZ


class PeerPipeline:
    """Filter, covariances, tangent space and regression; no re-centring and no evidence."""

    def __init__(self, bundle: Bundle) -> None:
        model = ImageryModel.from_bundle(bundle)
        features, cut = model.classifier.features, model.windowing
        if not isinstance(features, TangentFeatures):
            raise InputError("Only the default imagery method has a peer. Train without --method.")
        self.hop = cut.hop
        self._sos = bandpass(cut.low_hz, cut.high_hz, cut.rate_hz, cut.order)
        self._state = np.zeros((len(self._sos), len(bundle.channels), 2))
        self._window = np.zeros((len(bundle.channels), cut.length))
        self._delays = features.delays
        self._covariances = Covariances("scm", assume_centered=True)
        hz = fft.rfftfreq(cut.length, 1 / cut.rate_hz).round(6)
        self._bands = [(hz >= low) & (hz < high) for low, high in BANDS_HZ]
        self._loadings = [*features.delay_loading, *features.band_loading]
        self._spaces = [
            TangentSpace().fit(np.linalg.inv(whitener @ whitener)[None])
            for whitener in (*features.delay_whitener, *features.band_whitener)
        ]
        self._ridge = Ridge()
        self._ridge.coef_ = model.classifier.weights.T
        self._ridge.intercept_ = model.classifier.bias

    def step(self, uv: Floats) -> Floats:
        """Take one hop, (channels, `hop`) at the model's rate, and give each class's score."""
        fresh, self._state = signal.sosfilt(self._sos, uv, zi=self._state)
        window = self._window = np.hstack([self._window[:, fresh.shape[1] :], fresh])
        n = window.shape[1] - self._delays[-1]
        delayed = np.vstack([window[:, delay : delay + n] for delay in self._delays])
        spectrum = fft.rfft(window, norm="forward")
        matrices = [
            self._covariances.transform(delayed[None]),
            *((spectrum[:, band] @ spectrum[:, band].conj().T).real[None] for band in self._bands),
        ]
        parts = zip(self._spaces, matrices, self._loadings, strict=True)
        vectors = np.hstack([space.transform(matrix + loading) for space, matrix, loading in parts])
        return self._ridge.predict(vectors)[0]
