"""The pipeline of Korovesis et al. (2019) as published: no delay, no idle class and no switch."""

import logging
from math import ceil

import numpy as np

from brainrover.core.messages import Decision, Floats, Marker
from brainrover.decoding.filters import CausalFilter, History, bandpass, notch
from brainrover.decoding.network import Network
from brainrover.paradigms.alpha.codes import BIT_S, BITS, CODES, FRAME_S, NONE
from brainrover.paradigms.alpha.frames import Frames, rejected
from brainrover.plugins.decoder import MARKER_LATENESS_S, DecoderOptions
from brainrover.storage.bundle import Bundle

PASS_HZ = (5.0, 15.0)
ALPHA_HZ = (8.0, 13.0)
# The paper gives 0.1 dB of ripple and 30 dB of attenuation, but no stop band to derive an order.
ORDER = 4
FLAT_UV = 1e-3


def paper_filter(rate_hz: float, mains_hz: float) -> CausalFilter:
    return CausalFilter(np.vstack([notch(mains_hz, rate_hz), bandpass(*PASS_HZ, rate_hz, ORDER)]))


def amplitude_sums(bits: Floats) -> Floats:
    """The sum of the FFT's amplitudes over the alpha band, for filtered bits (..., samples)."""
    low, high = (round(edge_hz * BIT_S) for edge_hz in ALPHA_HZ)
    return np.abs(np.fft.rfft(bits)[..., low : high + 1]).sum(axis=-1) / bits.shape[-1]


def min_max(sums: Floats) -> Floats:
    """A frame's sums (channels, bits) as one vector from 0 to 1."""
    return (sums.ravel() - sums.min()) / max(float(np.ptp(sums)), 1e-12)


class PaperDecoder:
    def __init__(self, bundle: Bundle, options: DecoderOptions) -> None:
        if options.switch:
            logging.getLogger(__name__).warning(
                "The paper's method has no eye-closure switch. For one, train with the default."
            )
        self._rate_hz = options.rate_hz
        self._network = Network(bundle.tflite)
        self._filter = paper_filter(options.rate_hz, options.mains_hz)
        self._history = History(ceil((FRAME_S + MARKER_LATENESS_S) * options.rate_hz))
        self._frames = Frames(FRAME_S)
        self._bit = int(BIT_S * options.rate_hz)
        self._waiting: list[Floats] = []
        self._count = 0

    @property
    def due_t(self) -> float:
        return self._frames.due_t - 1 / self._rate_hz

    def mark(self, marker: Marker) -> None:
        self._frames.mark(marker)

    def push(self, uv: Floats) -> list[Decision]:
        self._waiting.append(uv.copy())
        self._count += uv.shape[1]
        due = self._frames.take_due(self._count / self._rate_hz)
        if due or self._count - self._history.end >= self._bit:  # filtering in bulk is cheaper
            self._history.add(self._filter(np.concatenate(self._waiting, axis=1)))
            self._waiting.clear()
        return [self._answer(onset) for onset in due]

    def _answer(self, onset: float) -> Decision:
        end = ceil((onset + FRAME_S) * self._rate_hz - 1e-6)
        t = (end - 1) / self._rate_hz
        frame = self._history.window(end - BITS * self._bit, end)
        if frame is None:
            return rejected(t, onset)
        sums = amplitude_sums(frame.reshape(len(frame), BITS, self._bit))
        if sums.min() < FLAT_UV:
            return rejected(t, onset)
        outputs = 1 / (1 + np.exp(-self._network(min_max(sums))))
        p = dict(zip(CODES, (outputs / outputs.sum()).tolist(), strict=True))
        best, bits = max(p, key=p.__getitem__), tuple(min_max(sums.sum(axis=0)).round(2).tolist())
        return Decision(t, p | {NONE: 0.0}, best, onset, p, closes=True, threshold=0.0, bits=bits)
