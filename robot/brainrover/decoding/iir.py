"""Designing IIR filters, as second-order sections in scipy's layout: (sections, 6).

Importing scipy.signal would take half of the robot's start-up, and a third of its memory. The
tests hold these designs to scipy's.
"""

from cmath import rect, sqrt
from collections.abc import Sequence
from math import atan, cos, pi, tan

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats


def lowpass(high_hz: float, rate_hz: float, order: int) -> Floats:
    """A Butterworth low-pass."""
    edge = _warped(high_hz, rate_hz)
    groups = ([edge * pole for pole in poles] for poles in _prototype(order))
    return np.array([_section([-1] * len(poles), poles, 1) for poles in groups])


def highpass(low_hz: float, rate_hz: float, order: int) -> Floats:
    """A Butterworth high-pass."""
    edge = _warped(low_hz, rate_hz)
    groups = ([edge / pole for pole in poles] for poles in _prototype(order))
    return np.array([_section([1] * len(poles), poles, -1) for poles in groups])


def bandpass(low_hz: float, high_hz: float, rate_hz: float, order: int = 4) -> Floats:
    """A Butterworth band-pass."""
    low, high = _warped(low_hz, rate_hz), _warped(high_hz, rate_hz)
    if low >= high:
        raise ValueError(f"{low_hz:g} to {high_hz:g} Hz is no band")
    groups: list[list[complex]] = []
    for poles in _prototype(order):
        middle = poles[0] * (high - low) / 2
        split = [middle + sign * sqrt(middle**2 - low * high) for sign in (1, -1)]
        groups += [split] if len(poles) == 1 else [[pole, pole.conjugate()] for pole in split]
    centre = rect(1, 2 * atan((low * high) ** 0.5))
    return np.array([_section([1, -1], poles, centre) for poles in groups])


def notch(mains_hz: float, rate_hz: float, quality: float = 35.0) -> Floats:
    """A second-order notch; no sections at all if the rate cannot hold that frequency."""
    if mains_hz >= rate_hz / 2:
        return np.empty((0, 6))
    angle = 2 * pi * mains_hz / rate_hz
    gain = 1 / (1 + tan(angle / quality / 2))
    middle = -2 * gain * cos(angle)
    return np.array([[gain, middle, gain, 1, middle, 2 * gain - 1]])


def _warped(hz: float, rate_hz: float) -> float:
    """The analogue frequency that the bilinear transform takes to `hz`."""
    if not hz > 0:
        raise ValueError(f"a filter cannot have an edge at {hz:g} Hz")
    if hz >= rate_hz / 2:
        raise InputError(
            f"A rate of {rate_hz:g} Hz is too low for a band that reaches {hz:g} Hz. "
            "Check the sample rate, or record at 125 Hz or more."
        )
    return tan(pi * hz / rate_hz)


def _prototype(order: int) -> list[list[complex]]:
    """The analogue Butterworth poles, a section at a time, with the sharpest last."""
    if order < 1:
        raise ValueError(f"a filter cannot be of order {order}")
    upper = (-rect(1, pi * step / (2 * order)) for step in range(1 + order % 2, order, 2))
    real: list[list[complex]] = [[-1]] if order % 2 else []
    return real + [[pole, pole.conjugate()] for pole in upper]


def _section(zeros: Sequence[float], analogue_poles: Sequence[complex], passed: complex) -> Floats:
    """With a gain of one at the point `passed` of the unit circle."""
    b, a = np.zeros((2, 3))
    b[: len(zeros) + 1] = np.poly(zeros)
    a[: len(zeros) + 1] = np.poly([(1 + pole) / (1 - pole) for pole in analogue_poles]).real
    return np.concatenate([b * abs(np.polyval(a, passed) / np.polyval(b, passed)), a])
