"""Short-time spectra that mean the same at every sample rate, so nothing is resampled."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.eeg.fourier import blind_basis

Spectra = NDArray[np.complex128]
"""(..., channels, frequencies), in µV per root hertz."""

FREQUENCIES_HZ = np.arange(4.0, 36.0)
WINDOW_S = 0.75
HOP_S = 0.25
_MIN_RATE_HZ = 100.0  # below it, mains folds back into the bands


class SpectrumStream:
    """Cuts a stream into windows. Window k ends at WINDOW_S + k * HOP_S, to the nearest sample."""

    def __init__(self, rate_hz: float, mains_hz: float) -> None:
        if rate_hz < _MIN_RATE_HZ:
            raise InputError(
                f"A rate of {rate_hz:g} Hz is too low for alpha codes. "
                f"Check the sample rate, or record at {_MIN_RATE_HZ:g} Hz or more."
            )
        self._rate_hz = rate_hz
        self._size = round(WINDOW_S * rate_hz)
        self._basis = blind_basis(WINDOW_S, rate_hz, FREQUENCIES_HZ, [mains_hz])
        self._held: list[Floats] = []
        self._count = 0
        self._windows = 0
        self._due = self._size

    @property
    def due_t(self) -> float:
        return (self._due - 1) / self._rate_hz

    def push(self, uv: Floats) -> Iterator[tuple[float, Spectra | None]]:
        """Each new window's last sample time and spectrum; None for a gap or a flat channel."""
        self._held.append(uv.copy())
        self._count += uv.shape[1]
        if self._count < self._due:
            return
        held = np.concatenate(self._held, axis=1)
        first = self._count - held.shape[1]
        self._held = [held[:, -self._size :]]
        while self._due <= self._count:
            window = held[:, self._due - self._size - first : self._due - first].copy()
            t = self.due_t
            self._windows += 1
            self._due = self._size + round(self._windows * HOP_S * self._rate_hz)
            alive = np.isfinite(window).all() and (window != window[:, :1]).any(axis=1).all()
            yield t, (window @ self._basis).view(np.complex128) if alive else None


def centre_t(window: Floats | int) -> Floats | float:
    """The time at the middle of a window, from its number."""
    return WINDOW_S / 2 + window * HOP_S
