"""Trains the 8-100-100-4 network of Korovesis et al. (2019) on a wearer's calibration.

The paper recorded 256 frames. A calibration has none, so they are put together from its bits.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.paradigms.alpha import PAPER
from brainrover.paradigms.alpha.codes import BIT_S, CLASSES, CODES
from brainrover.paradigms.alpha.cued_spans import (
    CuedSpan,
    find_trials,
    folds_of,
    judge,
    require_intact,
)
from brainrover.paradigms.alpha.paper import (
    ALPHA_HZ,
    FLAT_UV,
    ORDER,
    PASS_HZ,
    amplitude_sums,
    min_max,
    paper_filter,
)
from brainrover.storage.bundle import Bundle
from brainrover_host.training.mlp import fit_mlp
from brainrover_host.training.quantize import quantize

_FRAMES = 256
_STEP_S = 0.25
_ADVICE = (
    "The paper's method allows for no reaction delay, turns every frame into a command, even an "
    "idle one, and has no eye-closure switch. It is here for comparison: drive with the default."
)

Bits = Mapping[CuedSpan, Floats]
"""The amplitude sums (bits, channels) of every bit-long stretch of each trial."""


def cut_bits(recordings: Sequence[Recording], mains_hz: float) -> Bits:
    trials = find_trials(recordings)
    filtered = [paper_filter(r.rate_hz, mains_hz)(r.uv) for r in recordings]
    bits = {}
    for trial in trials:
        rate_hz, uv = recordings[trial.recording].rate_hz, filtered[trial.recording]
        size, step = int(BIT_S * rate_hz), round(_STEP_S * rate_hz)
        starts = range(int(trial.start_t * rate_hz), int(trial.end_t * rate_hz) - size + 1, step)
        sums = [amplitude_sums(uv[:, start : start + size]) for start in starts]
        if intact := [row for row in sums if row.min() >= FLAT_UV]:  # NaN fails this too
            bits[trial] = np.array(intact)
    require_intact(list(bits))
    return bits


def train_paper(bits: Bits, channels: tuple[str, ...], rate_hz: float) -> Bundle:
    inputs, labels = join_frames(bits, seed=0)
    targets = np.eye(len(CODES), dtype=int)[labels]
    mlp = fit_mlp(inputs, targets, hidden=(100, 100), epochs=50, batch=32)
    verdict = judge(list(bits), _read_held_out(bits), drivable=False)
    return Bundle(
        *("alpha", PAPER, channels, rate_hz, CLASSES),
        filters={"notch": "mains", "pass_hz": PASS_HZ, "order": ORDER, "alpha_hz": ALPHA_HZ},
        tflite=quantize(mlp, inputs),
        verdict=replace(verdict, advice=(*verdict.advice, _ADVICE)),
    )


def join_frames(bits: Bits, seed: int) -> tuple[Floats, NDArray[np.intp]]:
    """Feature vectors of frames made of random bits, and each one's index in CODES."""
    rng = np.random.default_rng(seed)
    pools = [np.concatenate([s for t, s in bits.items() if t.closed == c]) for c in (False, True)]
    codes = list(CODES.values())
    labels = np.arange(_FRAMES) % len(codes)
    frames = (np.column_stack([rng.choice(pools[bit]) for bit in codes[n]]) for n in labels)
    return np.array([min_max(frame) for frame in frames]), labels


def _read_held_out(bits: Bits) -> list[bool]:
    """Whether each trial's amplitude is nearer to the other folds' closed eyes than their open."""
    trials = list(bits)
    level = np.array([np.log(bits[trial].sum(axis=1)).mean() for trial in trials])
    closed, folds = np.array([trial.closed for trial in trials]), folds_of(trials)
    return [
        bool(2 * own > level[closed & (folds != n)].mean() + level[~closed & (folds != n)].mean())
        for own, n in zip(level, folds, strict=True)
    ]
