"""Causal stream processing that every paradigm shares. Signals are (channels, n).

Each class gives bit-for-bit the same output however its input is cut into chunks. A lost sample
is NaN on the way in and on the way out, so a decoder rejects any window that is not finite.
"""

from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy import signal

from brainrover.errors import InputError
from brainrover.messages import Floats


def bandpass(low_hz: float, high_hz: float, rate_hz: float, order: int = 4) -> Floats:
    """A Butterworth band-pass, as second-order sections."""
    if high_hz >= rate_hz / 2:
        raise InputError(
            f"A rate of {rate_hz:g} Hz is too low for a band that reaches {high_hz:g} Hz. "
            "Check the sample rate, or record at 125 Hz or more."
        )
    return signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")


def notch(mains_hz: float, rate_hz: float, quality: float = 35.0) -> Floats:
    """A second-order notch; no sections at all if the rate cannot hold that frequency."""
    if mains_hz >= rate_hz / 2:
        return np.empty((0, 6))
    return np.concatenate(signal.iirnotch(mains_hz, quality, fs=rate_hz))[None]


class CausalFilter:
    """An IIR filter that starts, and restarts after a gap, as if its input had been steady."""

    def __init__(self, sos: Floats) -> None:
        self._sos = np.array(sos, dtype=np.float64)
        self._steady = signal.sosfilt_zi(self._sos)[:, None, :]
        self._state: Floats | None = None

    def __call__(self, uv: Floats) -> Floats:
        if uv.shape[1] == 0:
            return uv
        present = np.asarray(np.isfinite(uv).all(axis=0))
        if present.all():
            return self._run(uv)
        out = np.full(uv.shape, np.nan)
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(present)) + 1), len(present)]):
            if present[start]:
                out[:, start:stop] = self._run(uv[:, start:stop])
            else:
                self._state = None
        return out

    def _run(self, uv: Floats) -> Floats:
        if self._state is None:
            self._state = self._steady * uv[None, :, :1]
        out, self._state = signal.sosfilt(self._sos, uv, zi=self._state)
        return out


class Resampler:
    """Changes the rate with a windowed sinc, and does nothing between equal rates.

    Output sample k stands for the time k / to_hz, with no phase shift. The price is that it comes
    out `_REACH` slow samples late (50 ms at 160 Hz); `last_input` says exactly when.
    """

    _REACH = 8

    def __init__(self, from_hz: float, to_hz: float) -> None:
        ratio = (Fraction(from_hz) / Fraction(to_hz)).limit_denominator(5000)
        self._step, self._phases = ratio.numerator, ratio.denominator
        stretch = max(1.0, float(ratio))
        self._half = 0 if ratio == 1 else int(np.ceil(self._REACH * stretch))
        self._offsets = np.arange(-self._half, self._half + 1)
        distance = self._offsets - np.arange(self._phases)[:, None] / self._phases
        window = np.i0(6 * np.sqrt(1 - (distance / (self._half + 1)) ** 2))
        taps = np.sinc(0.95 * distance / stretch) * window
        self._taps = taps / taps.sum(axis=1, keepdims=True)
        self._held: Floats | None = None
        self._held_from = -self._half  # the input index of the first held sample
        self._made = 0

    def last_input(self, output_index: int) -> int:
        """The index of the newest input sample that this output sample depends on."""
        return output_index * self._step // self._phases + self._half

    def __call__(self, uv: Floats) -> Floats:
        if self._half == 0 or uv.shape[1] == 0:
            return uv
        if self._held is None:
            self._held = np.repeat(uv[:, :1], self._half, axis=1)
        held = np.concatenate([self._held, uv], axis=1)
        centres_ready = max(0, self._held_from + held.shape[1] - self._half)
        end = -(-centres_ready * self._phases // self._step)
        out = np.empty((len(held), end - self._made))
        for first in range(self._made, end, 4096):  # in blocks, to bound the memory
            index = np.arange(first, min(first + 4096, end))
            centre, phase = np.divmod(index * self._step, self._phases)
            near = held.take(centre[:, None] + self._offsets - self._held_from, axis=1)
            out[:, index - self._made] = (near * self._taps[phase]).sum(axis=2)
        keep_from = end * self._step // self._phases - self._half
        self._held, self._held_from = held[:, keep_from - self._held_from :], keep_from
        self._made = end
        return out


class History:
    """The latest samples of a stream, by stream index: the last chunk and `keep` before it."""

    def __init__(self, keep: int) -> None:
        self._keep = keep
        self._held: Floats | None = None
        self.end = 0  # how many samples have been added

    def add(self, samples: Floats) -> None:
        if self._held is None:
            self._held = np.full((len(samples), self._keep), np.nan)
        self._held = np.concatenate([self._held[:, -self._keep :], samples], axis=1)
        self.end += samples.shape[1]

    def window(self, start: int, stop: int) -> Floats | None:
        """A copy of samples start to stop - 1; None if any is lost, too old or yet to come."""
        if self._held is None or stop > self.end:
            return None
        first = self.end - self._held.shape[1]
        if start < first:
            return None
        window = self._held[:, start - first : stop - first].copy()
        return window if np.isfinite(window).all() else None
