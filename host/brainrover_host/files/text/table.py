"""A table of text as a Recording."""

import logging
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover_host.files import timeline
from brainrover_host.files.channels import held_markers
from brainrover_host.files.problems import check_rate, no_samples
from brainrover_host.files.text.layout import Layout, find_layout
from brainrover_host.files.text.preview import preview
from brainrover_host.files.text.rows import read_rows

_IMPEDANCE_IDS = (201, 202, 203, 204, 205)  # Ganglion packets, which BrainFlow stores as rows
_SMALLEST_UV = 0.2
_DAY_S = 86_400
_log = logging.getLogger(__name__)


def read_text(path: Path, rate_hz: float | None) -> Recording:
    table = preview(path)
    layout = find_layout(table)
    if not layout.signals:
        raise no_samples(path)
    rows = read_rows(table, layout)
    if not rows.times:
        raise no_samples(path)
    times = np.frombuffer(rows.times)
    values = np.frombuffer(rows.values).reshape(len(times), -1).T
    values[~(np.abs(values) < 1e18)] = np.nan
    kept = np.flatnonzero(_is_sample(path, layout, values, times))
    if not len(kept):
        raise no_samples(path)
    if len(kept) < len(times):
        values, times = values[:, kept], times[kept]

    count = len(layout.signals)
    gaps = None if layout.counter is None else timeline.counter_gaps(_filled(values[0]), count)
    stamps_s = _seconds(times, layout)
    period_s = timeline.stamp_period(stamps_s, gaps)
    rate_hz = rate_hz or timeline.settle_rate(str(path), layout.rate_hz, period_s, len(kept))
    check_rate(rate_hz, f"{path} has a rate of")
    if period_s and gaps is not None and abs(period_s * rate_hz - 1) < 0.05:
        period_s = 1 / rate_hz  # the board's clock is better than a few seconds of arrival times
    if period_s:
        gaps = timeline.stamp_gaps(stamps_s, period_s, gaps)
    if gaps is None:
        damaged = np.bincount(np.array(rows.unreadable, dtype=int), minlength=len(kept))
        gaps = damaged[1 : len(kept)]

    places = timeline.positions(timeline.bounded(gaps, rate_hz))
    uv = timeline.spread(values[-count:], places)
    uv *= np.reshape(layout.uv_per_value, (-1, 1))
    if 0 < np.abs(np.nan_to_num(uv[:, :10_000])).max() < _SMALLEST_UV:
        _log.warning("%s: the values look like volts. If so, head each column as `O1 (V)`.", path)
    labels = []
    for row, held, label in rows.labels:
        first, last = places[np.searchsorted(kept, (row, row + held - 1)).clip(max=len(kept) - 1)]
        labels.append((int(first), int(last - first + 1), label))
    return Recording(str(path), uv, layout.names, rate_hz, tuple(held_markers(labels, rate_hz)))


def _is_sample(path: Path, layout: Layout, values: Floats, times: Floats) -> NDArray[np.bool_]:
    keep = np.ones(len(times), bool)
    if layout.counter is None:
        return keep
    silent = np.count_nonzero(values[1:], axis=0) == 0
    if len(layout.signals) == 4:
        keep = ~(silent & np.isin(values[0], _IMPEDANCE_IDS))
        if not keep.all():
            _log.warning("%s: left out %d rows of impedance.", path, (~keep).sum())
    # GUI 5's sample files have a row of zeros, time and all, where the column names belong.
    if silent[0] and times[0] == 0 and len(times) > 1 and times[1] > 1e8:
        keep[0] = False
    return keep


def _seconds(times: Floats, layout: Layout) -> Floats:
    """From the first row. All zeros where there is no usable time."""
    times = _filled(times)
    steps = np.diff(times, prepend=times[0])
    if layout.clock:
        steps[steps < -_DAY_S / 2] += _DAY_S  # midnight
        return np.cumsum(steps)
    return (times - times[0]) * (layout.s_per_time or _s_per_time(times, steps))


def _s_per_time(times: Floats, steps: Floats) -> float:
    """A date's size shows its unit. Otherwise steps of over 1 are too slow to be seconds."""
    size = np.median(times)
    for least, scale in ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3)):
        if size > least:
            return scale
    return 1e-3 if np.median(steps) > 1 else 1.0


def _filled(column: Floats) -> Floats:
    """With a straight line over the cells that could not be read."""
    known = np.abs(column) < 1e20
    if known.all():
        return column
    if not known.any():
        return np.zeros(len(column))
    return np.interp(np.arange(len(column)), np.flatnonzero(known), column[known])
