"""Causal stream processing that every paradigm shares. Signals are (channels, n).

Each class gives bit-for-bit the same output however its input is cut into chunks. A lost sample
is NaN on the way in and on the way out, so a decoder rejects any window that is not finite.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np

from brainrover.core.messages import Floats
from brainrover.decoding.iir import bandpass, notch

__all__ = ["CausalFilter", "History", "Resampler", "bandpass", "notch"]

_BLOCK = 64


class CausalFilter:
    """An IIR filter that starts, and restarts after a gap, as if its input had been steady.

    It gives what scipy.signal.sosfilt does, to rounding. A block of samples and the state before
    it become the output and the next state in one matrix product. Blocks lie at fixed places in
    the stream, and a part-filled one goes through the same product, so chunks change no bit.
    """

    def __init__(self, sos: Floats) -> None:
        self._matrix, self._steady = _block_form(tuple(map(tuple, sos.tolist())))
        self._block: Floats | None = None  # (channels, samples and then state)
        self._filled = 0

    def __call__(self, uv: Floats) -> Floats:
        if uv.shape[1] == 0:
            return uv
        finite = np.isfinite(uv)
        if finite.all():
            return self._run(uv)
        present = np.asarray(finite.all(axis=0))
        out = np.full(uv.shape, np.nan)
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(present)) + 1), len(present)]):
            if present[start]:
                out[:, start:stop] = self._run(uv[:, start:stop])
            else:
                self._block = None
        return out

    def _run(self, uv: Floats) -> Floats:
        if self._block is None:
            self._block, self._filled = uv[:, :1] * self._steady, 0
        block, out, done, count = self._block, np.empty(uv.shape), 0, uv.shape[1]
        while done < count:
            start = self._filled
            stop = min(_BLOCK, start + count - done)
            upto = done + stop - start
            block[:, start:stop] = uv[:, done:upto]
            result = block.dot(self._matrix)
            out[:, done:upto] = result[:, start:stop]
            if stop == _BLOCK:
                block[:, _BLOCK:] = result[:, _BLOCK:]
            done, self._filled = upto, stop % _BLOCK
        return out


@lru_cache(maxsize=32)
def _block_form(sections: tuple[tuple[float, ...], ...]) -> tuple[Floats, Floats]:
    """The matrix for a block, and the block that a steady input of one leaves.

    The matrix is what the sections, in transposed direct form II, make of each unit vector.
    """
    columns = np.eye(_BLOCK + 2 * len(sections))
    steady, level = [1.0] * _BLOCK, 1.0
    states = columns[_BLOCK:].reshape(len(sections), 2, len(columns))
    for (b0, b1, b2, _, a1, a2), (first, second) in zip(sections, states, strict=True):
        for x in columns[:_BLOCK]:
            y = b0 * x + first
            first[:], second[:] = b1 * x - a1 * y + second, b2 * x - a2 * y
            x[:] = y
        passed = level * (b0 + b1 + b2) / (1 + a1 + a2)
        steady += [passed - b0 * level, b2 * level - a2 * passed]
        level = passed
    return columns.T.copy(), np.array(steady)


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
