"""From columns of any table to a recording: the rows in order, at their rate, with their gaps."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover_host.files import counters, rates, timeline
from brainrover_host.files.channels import held_markers
from brainrover_host.files.columns import Column
from brainrover_host.files.counters import Counts
from brainrover_host.files.problems import MIN_RATE_HZ, check_rate, no_samples
from brainrover_host.files.sifting import Sifted, sift
from brainrover_host.files.source import Clock, Saved, Source

_IMPEDANCE_IDS = (201, 202, 203, 204, 205)  # Ganglion packets, which BrainFlow stores as rows
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rate_hz: float | None = None  # as stated, or as usual for the board
    events: Sequence[tuple[int, int, str]] = ()  # apart from the columns: row, rows and label
    unreadable: Sequence[int] = ()  # the row after each that was damaged


def assemble(source: Source, table: Table) -> Saved:
    sifted = sift(source, table.columns, bool(table.events), timed=False)
    uv = sifted.uv(source)
    total = uv.shape[1]
    rows = np.flatnonzero(_is_sample(source, sifted, uv))
    if not len(rows):
        raise no_samples(source)
    stamps_s, s_per_stamp = _stamps(sifted.times, rows)
    counter = None if sifted.counter is None else _filled(sifted.counter.values[rows])
    order = None if counter is None else counters.packet_order(counter, len(uv))
    if order is None and counter is None:
        order = timeline.stamp_order(stamps_s)
    if order is not None:
        moved = np.count_nonzero(order != np.arange(len(order)))
        _log.warning("%s: %d rows came out of order, and are put back in it.", source, moved)
        rows, stamps_s = rows[order], min(stamps_s, stamps_s[order], key=_steps_back)
        counter = None if counter is None else counter[order]
    if order is not None or len(rows) < total:
        uv = uv[:, rows]

    rate_hz, gaps = _timing(source, table.rate_hz, counter, stamps_s, len(uv))
    if gaps is None:
        damaged = np.bincount(np.array(table.unreadable, dtype=int), minlength=len(rows))
        gaps = damaged[1 : len(rows)]
    places = timeline.positions(timeline.bounded(gaps, rate_hz))
    runs = [*table.events, *(run for column in sifted.labels for run in column.labelled())]
    markers = placed_markers(runs, rows, places, rate_hz)
    recording = Recording(str(source), timeline.spread(uv, places), sifted.names, rate_hz, markers)
    clock = Clock(places, stamps_s if np.ptp(stamps_s) else None, s_per_stamp, counter)
    return Saved(recording, sifted.stated_uv, clock)


def _timing(
    source: Source, stated_hz: float | None, counter: Floats | None, stamps_s: Floats, channels: int
) -> tuple[float, Counts | None]:
    """The rate, and the gaps if anything shows them."""
    gaps, given_hz = None, source.options.rate_hz
    if counter is not None and (counted := counters.counter_gaps(counter, channels)):
        gaps = rates.borne_out(str(source), counted[0], stamps_s, given_hz or stated_hz)
        if counted[1]:
            _log.warning(
                "%s: its counter steps back %d times, as when packets are saved twice. "
                "These are not counted as losses.",
                *(source, counted[1]),
            )
    period_s = timeline.stamp_period(stamps_s, gaps)
    believed = not given_hz and (not stated_hz or timeline.s_per_date(stamps_s))
    if period_s and 1 / period_s < MIN_RATE_HZ and believed:
        raise InputError(
            f"{source} has a row every {period_s:.3g} s, which is too slow for raw EEG. "
            "Set the program that made it to save every sample. If its time stamps are "
            "wrong, give the rate with --rate."
        )
    rate_hz = given_hz or rates.settle_rate(str(source), stated_hz, stamps_s, gaps)
    check_rate(rate_hz, f"{source} has a rate of")
    if period_s and gaps is not None and abs(period_s * rate_hz - 1) < 0.05:
        period_s = 1 / rate_hz  # the board's clock is better than a few seconds of arrival times
    if period_s:
        gaps = timeline.stamp_gaps(stamps_s, period_s, gaps)
    if restarts := np.count_nonzero(np.diff(stamps_s) < -timeline.PAUSE_S):
        _log.warning(
            "%s: its time goes back %d times, as in files that were joined. "
            "The rows are read in the order they are in.",
            *(source, restarts),
        )
    return rate_hz, gaps


def _is_sample(source: Source, sifted: Sifted, uv: Floats) -> NDArray[np.bool_]:
    keep = np.ones(uv.shape[1], bool)
    if sifted.times and np.isnan(uv[0]).any():  # Mind Monitor gives each event a row of its own
        blank = np.asarray(np.isnan(uv).all(axis=0))
        for column in sifted.labels:
            for row, rows, _ in column.labelled():
                keep[row : row + rows] &= ~blank[row : row + rows].all()
    if sifted.counter is None:
        return keep
    silent = np.asarray(np.count_nonzero(uv, axis=0) == 0)
    if len(uv) == 4 and np.nanmax(sifted.counter.values) <= _IMPEDANCE_IDS[-1]:
        impedance = silent & np.isin(sifted.counter.values, _IMPEDANCE_IDS)
        if impedance.any():
            _log.warning("%s: left out %d rows of impedance.", source, impedance.sum())
        keep &= ~impedance
    # GUI 5's sample files have a row of zeros, time and all, where the column names belong.
    for times in (column.values for column in sifted.times):
        if silent[0] and times[0] == 0 and len(times) > 1 and times[1] > 1e8:
            keep[0] = False
    return keep


def _stamps(columns: Sequence[Column], rows: Counts) -> tuple[Floats, float]:
    """The best of the time columns, in seconds, and its unit. All zeros if there is none."""
    found = []
    for column in columns:
        times = column.values[rows]
        known = times[np.isfinite(times)]
        if len(known) and timeline.s_per_date(known):
            times[times < 9e8] = np.nan
        times = _filled(times)
        scale = column.scale or timeline.s_per_time(times)
        found.append((times * scale, scale))
    if len(found) > 1:
        return max(found, key=lambda each: _merit(each[0]))
    return found[0] if found else (np.zeros(len(rows)), 1.0)


def _merit(stamps_s: Floats) -> tuple[bool, bool, float]:
    """Stamps that go forward; then the board's, which are even; then the least rounded."""
    steps = np.diff(stamps_s)
    period_s = timeline.stamp_period(stamps_s)
    forward = bool(period_s and period_s < 0.1 and steps.sum() > 0.5 * np.abs(steps).sum())
    return forward, timeline.is_even(steps), round(np.count_nonzero(steps) / len(stamps_s), 1)


def _steps_back(stamps_s: Floats) -> int:
    return int(np.count_nonzero(np.diff(stamps_s) < 0))


def placed_markers(
    runs: Sequence[tuple[int, int, str]], rows: Counts, places: Counts, rate_hz: float
) -> tuple[Marker, ...]:
    """An event on a row that is no sample goes to the next sample."""
    if not runs:
        return ()
    by_row = np.argsort(rows, kind="stable")
    ends = np.array([(row, row + max(count, 1) - 1) for row, count, _ in runs])
    spans = places[by_row[np.searchsorted(rows[by_row], ends).clip(max=len(rows) - 1)]].tolist()
    placed = ((a, b - a + 1, run[2]) for (a, b), run in zip(spans, runs, strict=True))
    return tuple(held_markers(placed, rate_hz))


def _filled(column: Floats) -> Floats:
    """With a straight line over the cells that could not be read."""
    known = np.abs(column) < 1e20
    if known.all():
        return column
    if not known.any():
        return np.zeros(len(column))
    return np.interp(np.arange(len(column)), np.flatnonzero(known), column[known])
