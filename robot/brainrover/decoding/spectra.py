"""Power spectra."""

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats


def welch(signals: Floats, segments: NDArray[np.intp], rate_hz: float) -> Floats:
    """One-sided density with a Hann window. The 0 Hz and Nyquist bins come out doubled."""
    length = segments.shape[1]
    taper = np.hanning(length + 1)[:-1]
    pieces = signals[..., segments]
    spectra = np.fft.rfft((pieces - pieces.mean(axis=-1, keepdims=True)) * taper)
    power = np.square(spectra.real) + np.square(spectra.imag)
    return power.mean(axis=-2) * (2 / (rate_hz * (taper @ taper)))
