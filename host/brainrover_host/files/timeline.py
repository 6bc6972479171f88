"""From packet counters and time stamps to the sample rate, and to where samples are missing.

A gap array has an entry for each pair of neighbouring rows: the samples missing between them.
"""

import logging

import numpy as np
from numpy.typing import NDArray

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats

Counts = NDArray[np.int64]

MAX_GAP_S = 60.0  # a longer pause is shortened to this
_SPARE_S = 600.0  # of filling, beyond as much as was recorded, before every gap is cut to 1 s
_PAUSE_S = 1.5
_BURST_S = 0.5  # a Cyton's serial port, at its default latency, delivers this much at once
_CATCH_UP_S = 2.0
_BOARD_RATES_HZ = (125, 200, 220, 250, 256, 500, 1000, 1600, 2000, 4000, 8000, 16000)
_USUAL_RATES_HZ = (*_BOARD_RATES_HZ, 100, 128, 160, 300, 512, 600, 1024, 1200, 2048)
_log = logging.getLogger(__name__)


def counter_step(counter: Floats) -> float | None:
    """The usual rise for each row: 1; 2 on a Daisy; 0.5 for Ganglion packets. None: no counter."""
    rises = np.diff(counter)
    if not len(rises) or np.any(counter % 1):
        return None
    if np.mean(rises == 0) > 0.4 and np.mean(rises == 1) > 0.25:
        return 0.5
    return next((step for step in (1, 2) if np.mean(rises == step) > 0.6), None)


def counter_gaps(counter: Floats, channels: int) -> Counts | None:
    step = counter_step(counter)
    if step is None:
        return None
    rises = np.diff(counter)
    if step == 0.5:
        # Either firmware's packet ids, of either width, go round in a hundred; two samples each.
        return (2 * np.maximum(rises % 100 - 1, 0)).astype(np.int64)
    top = counter.max()
    if top <= 255:
        wraps_from = counter[:-1][rises < 0]
        if len(wraps_from) > 1 and np.median(wraps_from) == top:
            rises %= top + step
        else:
            rises %= 201 if channels == 4 and top <= 200 else 256
    return np.clip(rises // step - 1, 0, 1e9).astype(np.int64)


def stamp_period(stamps_s: Floats, known: Counts | None = None) -> float | None:
    """The seconds from one sample to the next, pauses and losses aside. None if they don't say."""
    steps = np.diff(stamps_s)
    if not len(steps):
        return None
    if _even(steps):
        return float(steps[(steps >= 0) & (steps < 1.6 * np.median(steps))].mean())
    running = np.abs(steps) < _PAUSE_S
    # Rows that share a stamp, as with whole seconds, are timed only from one change to another.
    changes = np.flatnonzero(steps)
    if len(changes) > 1:
        running[: changes[0] + 1] = running[changes[-1] + 1 :] = False
    samples = running.sum() + (0 if known is None else known[running].sum())
    span_s = steps[running].sum()
    return float(span_s / samples) if span_s > samples * 1e-6 else None


def stamp_gaps(stamps_s: Floats, period_s: float, known: Counts | None = None) -> Counts:
    """Adds to a counter's gaps those that it cannot show. A late burst catches up, so is no gap."""
    steps = np.diff(stamps_s)
    gaps = np.zeros(len(steps), np.int64) if known is None else known.copy()
    least_s = 0.6 * period_s if known is None and _even(steps) else _BURST_S
    late_s = stamps_s - positions(gaps) * period_s
    reach = max(1, min(round(_CATCH_UP_S / period_s), 4000))
    for row in np.flatnonzero(steps - period_s > least_s):
        before, after = late_s[max(0, row - reach) : row + 1], late_s[row + 1 : row + 1 + reach]
        lasting_s = after.min() - before.min()
        if lasting_s > least_s:
            gaps[row] = round(min(steps[row] / period_s - 1, 1e9))
    return gaps


def settle_rate(where: str, stated_hz: float | None, period_s: float | None, rows: int) -> float:
    """The rate that the file states, unless its time stamps plainly show another board's."""
    measured_hz = 1 / period_s if period_s else None
    if not stated_hz:
        if not measured_hz:
            raise InputError(
                f"{where} gives no sample rate and has no usable time stamps. "
                "Give the rate with --rate, as in --rate 200."
            )
        return _nearest(measured_hz, _USUAL_RATES_HZ, 0.01) or round(measured_hz, 3)
    if not measured_hz or rows < 5 * measured_hz or abs(measured_hz / stated_hz - 1) < 0.05:
        return stated_hz
    rate_hz = _nearest(measured_hz, _BOARD_RATES_HZ, 0.02) or stated_hz
    _log.warning(
        "%s: the rate should be %g Hz, but the time stamps show %.1f Hz. "
        "Using %g Hz; --rate overrides it.",
        *(where, stated_hz, measured_hz, rate_hz),
    )
    return rate_hz


def bounded(gaps: Counts, rate_hz: float) -> Counts:
    """Shorten long pauses, so that memory follows the size of the file and not its dates."""
    gaps = np.minimum(gaps, round(MAX_GAP_S * rate_hz))
    allowed = len(gaps) + round(_SPARE_S * rate_hz)
    if gaps.sum() > allowed:
        gaps = np.minimum(gaps, round(rate_hz))
    if gaps.sum() > 10 * allowed:
        gaps = np.minimum(gaps, round(rate_hz / 10))
    return gaps


def positions(gaps: Counts) -> Counts:
    """The sample index of each row."""
    return np.concatenate([[0], np.cumsum(gaps + 1)])


def spread(uv: Floats, places: Counts) -> Floats:
    """(channels, rows) with each row at its place, and NaN between."""
    out = np.full((len(uv), places[-1] + 1), np.nan)
    out[:, places] = uv
    return out


def _even(steps: Floats) -> bool:
    """Whether the stamps follow the board's clock, and not the times at which packets came."""
    usual = np.median(steps)
    if usual < 1e-6:
        return False
    return bool(np.mean(steps < 0.45 * usual) < 0.002 and np.mean(steps > 1.6 * usual) < 0.2)


def _nearest(rate_hz: float, rates_hz: tuple[int, ...], tolerance: float) -> float | None:
    best = min(rates_hz, key=lambda usual: abs(rate_hz / usual - 1))
    return float(best) if abs(rate_hz / best - 1) < tolerance else None
