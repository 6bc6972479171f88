"""Saving and loading models, with a test vector that proves they decode as they did in training."""

import platform
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from brainrover.core.errors import BrainroverError, InputError
from brainrover.core.messages import Floats, Marker
from brainrover.decoding.network import Network
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import PARADIGMS, open_decoder
from brainrover.storage.atomic import write_atomic
from brainrover.storage.bundle import MAX_BYTES, Bundle, damaged, pack, unpack

_TEST_S = 14.0
_TEST_MARKERS = (Marker(3.0, "frame"), *(Marker(3.0 + n / 2, "flash") for n in range(16)))
# TFLite runtimes differ by up to 5 counts in an int8 output; plain arrays agree far more closely.
_TOLERANCE_INT8 = 0.08
_TOLERANCE = 1e-4
NETWORK_LIMIT_S = 0.03  # for one answer, which has to fit in a tick of the loop with all the rest
_FAILURES = (
    ArithmeticError,
    AttributeError,
    LookupError,
    MemoryError,
    RuntimeError,
    TypeError,
    ValueError,
)


def save_model(bundle: Bundle, path: Path) -> None:
    """Add the test vector, and write the bundle."""
    uv = _test_signal(len(bundle.channels), bundle.rate_hz).astype(np.float16)
    p = _answers(bundle, uv.astype(np.float64))
    if not len(p):
        raise BrainroverError("The model rejects its own test signal. Please report this.")
    arrays = {**bundle.arrays, "test_uv": uv, "test_p": p}
    package = PARADIGMS.packages.get(bundle.paradigm, "")
    write_atomic(path, pack(replace(bundle, arrays=arrays, package=package)))


def load_model(path: Path) -> Bundle:
    """Read a bundle, and check its checksums and its test vector."""
    bundle = read_model(path)
    try:
        if bundle.tflite is not None:
            check_speed(Network(bundle.tflite), str(path))
        expected = bundle.arrays["test_p"]
        p = _answers(bundle, bundle.arrays["test_uv"].astype(np.float64))
        tolerance = _TOLERANCE if bundle.tflite is None else _TOLERANCE_INT8
        agrees = p.shape == expected.shape and np.allclose(p, expected, rtol=0, atol=tolerance)
    except _FAILURES as error:
        raise damaged(str(path), f"it does not run ({error!r:.200})") from error
    if not agrees:
        raise InputError(
            f"{path} gives other answers here than where it was trained (its test vector fails). "
            "Use the same brainrover version on both machines, and train it again."
        )
    return bundle


def check_speed(network: Network, name: str, clock: Callable[[], float] = time.thread_time) -> None:
    """Every machine that loads a model does this, the robot included."""
    if (step_s := network.step_s(clock)) > NETWORK_LIMIT_S:
        raise InputError(
            f"The network in {name} is too slow for the loop: it takes {step_s * 1000:.0f} ms for "
            f"a window on {platform.node()}, and the limit is {NETWORK_LIMIT_S * 1000:.0f} ms. "
            "Make it smaller, convert it to int8, or give it a lower rate or a shorter window."
        )


def read_model(path: Path) -> Bundle:
    """Read a bundle without running it: enough to describe it."""
    try:
        with path.open("rb") as file:
            return unpack(file.read(MAX_BYTES + 1), str(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def _answers(bundle: Bundle, uv: Floats) -> Floats:
    """Every probability that the model gives for the test signal, in order."""
    decoder = open_decoder(bundle, DecoderOptions(bundle.rate_hz))
    for marker in _TEST_MARKERS:
        decoder.mark(marker)
    return np.array([d.p[name] for d in decoder.push(uv) if d.p for name in sorted(d.p)])


def _test_signal(channels: int, rate_hz: float) -> Floats:
    """Noise with a 10 Hz rhythm that comes and goes. It holds nothing of the wearer."""
    t = np.arange(round(_TEST_S * rate_hz)) / rate_hz
    noise = np.random.default_rng(0).normal(0, 5, (channels, len(t)))
    return noise + 6 * np.sin(2 * np.pi * 10 * t) * (t % 4 < 2)
