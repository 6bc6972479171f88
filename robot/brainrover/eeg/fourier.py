"""A Fourier transform that is blind to offset, slope and hum."""

from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import Floats


def blind_basis(
    window_s: float,
    rate_hz: float,
    frequencies_hz: Floats,
    hum_hz: Sequence[float],
    wavering_hz: Sequence[float] = (),
) -> Floats:
    """`(window @ basis).view(complex)` is a Hann-windowed spectrum, in µV per root hertz.

    Fitting hum out of each window is a notch with no memory: nothing rings after a gap. For
    `wavering_hz`, a steady change in the hum's size or phase is fitted out as well.
    """
    size = max(4, round(window_s * rate_hz))
    t = (np.arange(size) - (size - 1) / 2) / rate_hz
    taper = np.cos(np.pi * t / window_s) ** 2
    waves = taper[:, None] * np.exp(-2j * np.pi * t[:, None] * frequencies_hz)
    waves /= np.sqrt(rate_hz * (taper**2).sum() / 2)
    lines = [*((hz, 1.0) for hz in hum_hz), *((hz, t) for hz in wavering_hz)]
    hum = [gain * wave(2 * np.pi * hz * t) for hz, gain in lines for wave in (np.cos, np.sin)]
    unwanted = np.column_stack([np.ones(size), t, *hum])
    fit = np.linalg.pinv(unwanted * np.sqrt(taper)[:, None], rcond=1e-8) * np.sqrt(taper)
    return np.ascontiguousarray(waves - fit.T @ (unwanted.T @ waves)).view(np.float64)


def folded_hz(line_hz: float, rate_hz: float) -> float:
    """Where a line appears at this sample rate."""
    return abs(line_hz - rate_hz * round(line_hz / rate_hz))
