"""Simulated code frames for the shipped network, as the closure scores that the decoder sees.

Each frame has a wearer of its own, with faults that real ones have: alpha that waxes and wanes or
drops out, bursts of it with the eyes open, a calibration that is off, and poor timing.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from brainrover.core.messages import Floats
from brainrover.paradigms.alpha.baseline import BLOCK
from brainrover.paradigms.alpha.codes import BIT_S, BITS, CLASSES, CODES, NONE
from brainrover.paradigms.alpha.decoder import FRAME_WINDOWS, network_inputs
from brainrover.paradigms.alpha.spectra import HOP_S, WINDOW_S

_PATTERNS = list(product((0, 1), repeat=BITS))
_CLASS_OF = {bits: CLASSES.index(name) for name, bits in CODES.items()}
# What is left after the codes, idling and resting with closed eyes goes to muddled patterns.
_SHARES = {(0,) * BITS: 0.32, (1,) * BITS: 0.03} | dict.fromkeys(CODES.values(), 0.15)
_T = (np.arange(FRAME_WINDOWS) + 0.5) * HOP_S


def simulate_frames(count: int, seed: int) -> tuple[Floats, NDArray[np.intp]]:
    """The network's inputs, and each frame's index in CLASSES."""
    rng = np.random.default_rng(seed)

    def around(median: float, log_sd: float) -> Floats:
        return median * np.exp(rng.normal(0, log_sd, (count, 1)))

    muddled = (1 - sum(_SHARES.values())) / (len(_PATTERNS) - len(_SHARES))
    drawn = rng.choice(len(_PATTERNS), count, p=[_SHARES.get(b, muddled) for b in _PATTERNS])
    closed = _closed_eyes(np.array(_PATTERNS)[drawn], rng)
    spread = around(0.27, 0.45)
    alpha = around(1.0, 0.25) + around(0.2, 0.5) * _noise(count, 1.5, rng)
    alpha *= 1 - _episodes(count, 0.08, 2.0, rng)
    bursts = _episodes(count, 0.2, 0.8, rng) * around(0.7, 0.4)
    offset = spread * rng.normal(0, 0.4, (count, 1))
    closure = offset + closed * alpha + (1 - closed) * bursts + spread * _noise(count, 0.3, rng)
    labels = np.array([_CLASS_OF.get(bits, CLASSES.index(NONE)) for bits in _PATTERNS])[drawn]
    return network_inputs(closure, (spread * around(1.0, 0.2))[:, 0]), labels


def _closed_eyes(bits: NDArray[np.intp], rng: np.random.Generator) -> Floats:
    """How much of each window the eyes were closed for."""
    count = len(bits)
    before = rng.random((count, 1)) < 0.1  # the closure that asked for the frame may linger
    changes = np.diff(bits, prepend=before, append=0)
    late_s = rng.normal(0, 0.25, (count, 1)) + rng.normal(0, 0.12, changes.shape)
    edges_t = np.arange(BITS + 1) * BIT_S + late_s
    done = np.clip(0.5 + (_T - edges_t[..., None]) / WINDOW_S, 0, 1)
    return before + (changes[..., None] * done).sum(axis=1)


def _noise(count: int, memory_s: float, rng: np.random.Generator) -> Floats:
    """Heavy-tailed, correlated noise whose one-second means have a standard deviation of 1."""
    shocks = rng.standard_t(6, (count, 2 * FRAME_WINDOWS))
    noise = signal.lfilter([1], [1, -np.exp(-HOP_S / memory_s)], shocks)[:, FRAME_WINDOWS:]
    return noise / noise.reshape(-1, BLOCK).mean(axis=1).std()


def _episodes(count: int, share: float, length_s: float, rng: np.random.Generator) -> Floats:
    """In a share of the frames, one smooth bump up to 1 of about this length."""
    middle_t = rng.uniform(_T[0], _T[-1], (count, 1))
    half_s = length_s / 2 * np.exp(rng.normal(0, 0.5, (count, 1)))
    bump = np.exp(-(((_T - middle_t) / half_s) ** 4))
    return np.where(rng.random((count, 1)) < share, bump, 0.0)
