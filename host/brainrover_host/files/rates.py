"""Weighing a file's stated rate, its counter and its time stamps against each other."""

import logging

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover_host.files import timeline
from brainrover_host.files.counters import Counts
from brainrover_host.files.problems import MAX_RATE_HZ, MIN_RATE_HZ

_BOARD_RATES_HZ = (125, 200, 220, 250, 256, 500, 1000, 1600, 2000, 4000, 8000, 16000)
_USUAL_RATES_HZ = (*_BOARD_RATES_HZ, 100, 128, 160, 300, 512, 600, 1024, 1200, 2048)
_LONG_GAP_S = 0.25  # long enough to show in the times at which packets came
_NEAR_ROWS = 16
_log = logging.getLogger(__name__)


def settle_rate(
    where: str, stated_hz: float | None, stamps_s: Floats, known: Counts | None = None
) -> float:
    """The rate that the file states, unless its time stamps plainly show another."""
    period_s = timeline.stamp_period(stamps_s, known)
    if period_s is None or period_s * MAX_RATE_HZ < 1:
        if stated_hz:
            return stated_hz
        raise InputError(
            f"{where} gives no sample rate and has no usable time stamps. "
            "Give the rate with --rate, as in --rate 200."
        )
    measured_hz, span_s = 1 / period_s, len(stamps_s) * period_s
    even = timeline.is_even(np.diff(stamps_s))
    if not even and known is None and (burst_s := timeline.burst_period(stamps_s)):
        sent_hz = _nearest(1 / burst_s, (stated_hz,) if stated_hz else _USUAL_RATES_HZ, 0.01)
        if sent_hz and sent_hz > 1.015 * measured_hz:
            _warn_of_loss(where, sent_hz, measured_hz, span_s)
            return sent_hz
    if not stated_hz:
        return _from_stamps(where, measured_hz, even)
    error = measured_hz / stated_hz - 1
    if abs(error) < 0.05 or not (even or span_s >= 5):
        if error < -0.02 and span_s >= 20 and not even:
            _warn_of_loss(where, stated_hz, measured_hz, span_s)
        return stated_hz
    rate_hz = _nearest(measured_hz, _USUAL_RATES_HZ if even else _BOARD_RATES_HZ, 0.02) or stated_hz
    _log.warning(
        "%s: the rate should be %g Hz, but the time stamps show %.1f Hz. "
        "Using %g Hz; --rate overrides it.",
        *(where, stated_hz, measured_hz, rate_hz),
    )
    return rate_hz


def borne_out(where: str, gaps: Counts, stamps_s: Floats, rate_hz: float | None) -> Counts:
    """A counter's gaps, without long ones in which the stamps show that no time passed."""
    period_s = timeline.stamp_period(stamps_s) if gaps.any() else None
    if period_s is None:
        return gaps
    steps, kept = np.diff(stamps_s), gaps.copy()
    for row in np.flatnonzero(gaps * period_s > _LONG_GAP_S):
        longest_s = steps[max(0, row - _NEAR_ROWS) : row + _NEAR_ROWS].max()
        if longest_s < 0.25 * gaps[row] * period_s:
            kept[row] = 0
    if np.array_equal(kept, gaps) or timeline.grain_s(steps) > _LONG_GAP_S:
        return gaps

    def fits(these: Counts) -> bool:
        mean_hz = (len(these) + these.sum()) / max(np.ptp(stamps_s), period_s)
        return bool(_nearest(mean_hz, (rate_hz,) if rate_hz else _USUAL_RATES_HZ, 0.01))

    if fits(gaps) and not fits(kept):  # the stamps were smoothed over real losses
        return gaps
    _log.warning(
        "%s: its counter skips %d samples where its time stamps show no gap. "
        "Going by the stamps, these are not counted as lost.",
        *(where, (gaps - kept).sum()),
    )
    return kept


def _from_stamps(where: str, measured_hz: float, even: bool) -> float:
    if usual_hz := _nearest(measured_hz, _USUAL_RATES_HZ, 0.01):
        return usual_hz
    if not even and MIN_RATE_HZ <= measured_hz <= MAX_RATE_HZ:
        likely_hz = min((hz for hz in _USUAL_RATES_HZ if hz > measured_hz), default=measured_hz)
        _log.warning(
            "%s: its time stamps are uneven, and average %.1f Hz, which is no board's rate. "
            "Samples may have been lost. Give the board's rate, as in --rate %g.",
            *(where, measured_hz, likely_hz),
        )
    return round(measured_hz, 3)


def _warn_of_loss(where: str, rate_hz: float, measured_hz: float, span_s: float) -> None:
    _log.warning(
        "%s: it is read at %g Hz, but its time stamps average %.1f Hz. About %d samples were "
        "lost, and the stamps are too uneven to show where. --rate overrides the rate.",
        *(where, rate_hz, measured_hz, round((rate_hz - measured_hz) * span_s)),
    )


def _nearest(rate_hz: float, rates_hz: tuple[float, ...], tolerance: float) -> float | None:
    best = min(rates_hz, key=lambda usual: abs(rate_hz / usual - 1))
    return float(best) if abs(rate_hz / best - 1) < tolerance else None
