"""From time stamps to the time between samples, and to where samples are missing.

A gap array has an entry for each pair of neighbouring rows: the samples missing between them.
"""

import numpy as np

from brainrover.core.messages import Floats
from brainrover_host.files.counters import Counts

MAX_GAP_S = 60.0  # a longer pause is shortened to this
PAUSE_S = 1.5
_SPARE_S = 600.0  # of filling, beyond as much as was recorded, before every gap is cut to 1 s
_BURST_S = 0.5  # a Cyton's serial port, at its default latency, delivers this much at once
_CATCH_UP_S = 2.0
_S_PER_DATE = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3), (9e8, 1.0))  # by its size, since 1970


def s_per_date(times: Floats) -> float | None:
    """None unless these are dates. No signal comes near a thousand volts."""
    size = np.median(times)
    return next((scale for least, scale in _S_PER_DATE if size > least), None)


def s_per_time(times: Floats) -> float:
    """A date's size shows its unit. Otherwise it is the unit that gives a rate fit for EEG."""
    if scale := s_per_date(times):
        return scale
    lag = min(max(1, len(times) // 4), 64)
    step = np.median(times[lag:] - times[:-lag]) / lag if len(times) > 1 else 0
    return 1e-9 if step > 1e6 else 1e-6 if 1000 < step <= 20_000 else 1e-3 if step > 1 else 1.0


def is_even(steps: Floats) -> bool:
    """Whether the stamps follow the board's clock, and not the times at which packets came."""
    usual = np.median(steps) if len(steps) else 0
    if usual < 1e-6:
        return False
    return bool(np.mean(steps < 0.45 * usual) < 0.002 and np.mean(steps > 1.6 * usual) < 0.2)


def grain_s(steps: Floats) -> float:
    """How coarsely the stamps are rounded, where most rows share theirs with a neighbour."""
    rising = steps[steps > 0]
    return float(rising.min()) if 0 < len(rising) < len(steps) / 2 else 0.0


def stamp_period(stamps_s: Floats, known: Counts | None = None) -> float | None:
    """The seconds from one sample to the next, pauses and losses aside. None if they don't say."""
    steps = np.diff(stamps_s)
    if not len(steps):
        return None
    if is_even(steps):
        return float(steps[(steps >= 0) & (steps < 1.6 * np.median(steps))].mean())
    running = np.abs(steps) < max(PAUSE_S, 1.5 * grain_s(steps))
    # Rows that come together, or share a rounded stamp, are timed from one group to another.
    changes = _burst_ends(steps, running)
    if len(changes) < 2:
        return None
    running[: changes[0] + 1] = running[changes[-1] + 1 :] = False
    samples = running.sum() + (0 if known is None else known[running].sum())
    span_s = steps[running].sum()
    return float(span_s / samples) if span_s > samples * 1e-5 else None


def burst_period(stamps_s: Floats) -> float | None:
    """The period that most bursts agree on, where the others are longer by lost packets."""
    steps = np.diff(stamps_s)
    ends = _burst_ends(steps, np.abs(steps) < PAUSE_S)
    if len(ends) < 10:
        return None
    periods_s = np.diff(stamps_s[ends]) / np.diff(ends)
    usual_s = float(np.median(periods_s))
    agreeing = np.abs(periods_s - usual_s) < 0.02 * usual_s
    # Bursts that differ by only a row or two were cut by a timer, or by rounding.
    missing = (np.diff(ends) * (periods_s / usual_s - 1))[~agreeing] if usual_s > 0 else ()
    if agreeing.mean() > 0.5 and len(missing) and np.median(missing) > 2:
        return float(periods_s[agreeing].mean())
    return None


def stamp_gaps(stamps_s: Floats, period_s: float, known: Counts | None = None) -> Counts:
    """Adds to a counter's gaps those that it cannot show. A late burst catches up, so is no gap."""
    steps = np.diff(stamps_s)
    gaps = np.zeros(len(steps), np.int64) if known is None else known.copy()
    even, grain = is_even(steps), grain_s(steps)
    least_s = 0.6 * period_s if known is None and even else max(_BURST_S, grain)
    late_s = stamps_s - positions(gaps) * period_s
    reach = max(1, round(min(max(_CATCH_UP_S, 2 * grain) / period_s, 4000 * max(1, grain))))
    since = 0
    for row in np.flatnonzero(steps - period_s > max(least_s, 1.5 * grain)).tolist():
        before = late_s[max(since, row - reach) : row + 1]
        lasting_s = late_s[row + 1 : row + 1 + reach].min() - before.min()
        if lasting_s > least_s:
            missing = steps[row] / period_s - 1
            if not even:  # the step also holds the wait for a burst, or the rounding
                missing = min(missing, gaps[row] + lasting_s / period_s)
            gaps[row], since = round(min(missing, 1e9)), row + 1
    return gaps


def stamp_order(stamps_s: Floats) -> Counts | None:
    """The rows in the order of their stamps, if that, and only that, makes the stamps even."""
    if not np.any(np.diff(stamps_s) < 0):
        return None
    order = np.argsort(stamps_s, kind="stable")
    steps = np.diff(stamps_s[order])
    nearby = np.abs(order - np.arange(len(order))).max() <= 128
    return order if nearby and is_even(steps) and steps.min() > 0.7 * np.median(steps) else None


def steadied(stamps_s: Floats, places: Counts) -> Floats:
    """A straight line through each unbroken stretch, so that jitter does not move the events."""
    stretches = np.split(stamps_s, np.flatnonzero(np.diff(places) > 1) + 1)
    for number, stretch in enumerate(stretches):
        if len(stretch) > 2:
            steps = np.diff(stretch)
            if steps.min() < 0.5 * steps.mean():  # even stamps are better than any line
                index = np.arange(len(stretch))
                line = np.polyfit(index, stretch - stretch[0], 1)
                stretches[number] = np.polyval(line, index) + stretch[0]
    return np.maximum.accumulate(np.concatenate(stretches))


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
    if places[-1] + 1 == uv.shape[1]:
        return uv
    out = np.full((len(uv), places[-1] + 1), np.nan)
    out[:, places] = uv
    return out


def _burst_ends(steps: Floats, running: np.ndarray) -> Counts:
    """The steps that are like those in which most of the time passes."""
    rising = np.sort(steps[running & (steps > 0)][:20_000])
    if not len(rising):
        return np.zeros(0, np.int64)
    usual_s = rising[np.searchsorted(rising.cumsum(), rising.sum() / 2)]
    return np.flatnonzero(steps > usual_s / 4)
