"""Events from a table of their own: one that --events-file names, or a BIDS `events.tsv`."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover_host.files import timeline
from brainrover_host.files.channels import tidy
from brainrover_host.files.labels import listed
from brainrover_host.files.options import ReadingOptions
from brainrover_host.files.source import Clock
from brainrover_host.files.text.event_table import EventTable, Times, read_event_table

_DAY_S = 86_400
_log = logging.getLogger(__name__)


def find_event_table(path: Path, named: Path | None, label_column: str | None) -> EventTable | None:
    if named:
        return read_event_table(named, label_column)
    try:
        beside = _bids_events(path)
        return read_event_table(beside, label_column) if beside else None
    except InputError as error:  # nobody asked for it, so it does not stop the recording being read
        _log.warning("%s It is left out.", error)
        return None


def with_table(
    own: Sequence[Marker],
    table: EventTable,
    recording: Recording,
    clock: Clock,
    options: ReadingOptions,
    unasked: bool,
) -> list[Marker]:
    """The table's events take the place of the file's own, which are often the same ones again."""
    try:
        found = [replace(m, label=tidy(m.label)) for m in _table_markers(table, recording, clock)]
    except InputError as error:
        if not unasked:
            raise
        _log.warning("%s It is left out.", error)
        found = []
    labels = {marker.label for marker in found}
    asked = {*(options.events or ())} - labels
    if not found or options.label_column is not None:
        return [*found, *own]
    if dropped := sorted({marker.label for marker in own} - labels - asked):
        _log.warning(
            "%s: its events come from %s. Its own (%s) are left out, unless --events names them.",
            *(recording.name, table.name, listed(dropped)),
        )
    return [*found, *(marker for marker in own if marker.label in asked)]


def _bids_events(path: Path) -> Path | None:
    """`sub-01_task-mi_events.tsv`, if it lies beside `sub-01_task-mi_eeg.edf`."""
    match = re.match(r"(.+)_i?eeg\.", path.name)
    beside = path.with_name(f"{match[1]}_events.tsv") if match else None
    return beside if beside and beside.is_file() else None


def _table_markers(table: EventTable, recording: Recording, clock: Clock) -> list[Marker]:
    """The table's events on the recording's time, without those that fall outside it."""
    if not table.labels:
        return []
    if not len(clock.places):
        clock = replace(clock, places=np.arange(recording.uv.shape[1]))
    ways = _ways(table.onsets, recording, clock)
    fits = [(t > -1 / recording.rate_hz) & (t < recording.duration_s) for t, _ in ways]
    best = max(range(len(ways)), key=lambda way: fits[way].sum())
    (onsets_s, unit_s), inside = ways[best], fits[best]
    outside = int(np.sum(~inside))
    # Whole numbers that overrun it by far are samples or milliseconds, and nothing says which.
    unsure = table.onsets.unit is None and not np.any(table.onsets.values % 1)
    if not inside.any() or (unsure and outside > len(inside) / 2):
        raise InputError(
            f"{table.name} has {outside} events outside {recording.name}, which lasts "
            f"{recording.duration_s:.1f} s; their onsets go from {table.onsets.values.min():.12g} "
            f"to {table.onsets.values.max():.12g}. Check that the two belong together, and head "
            "the column `onset` for seconds, `onset (ms)` or `sample`."
        )
    if outside:
        _log.warning(
            "%s: left out %d events that fall outside %s.", table.name, outside, recording.name
        )
    durations_s = _durations(table, onsets_s, unit_s, recording)
    return [
        Marker(max(0.0, round(t, 9)), label, round(min(duration_s, recording.duration_s - t), 9))
        for t, label, duration_s, kept in zip(
            onsets_s.tolist(), table.labels, durations_s.tolist(), inside, strict=True
        )
        if kept
    ]


def _ways(onsets: Times, recording: Recording, clock: Clock) -> Sequence[tuple[Floats, float]]:
    """The onsets in seconds by each reading of them, the likeliest first, and its unit."""
    values, places, rate_hz = onsets.values, clock.places, recording.rate_hz
    rows = np.arange(len(places), dtype=np.float64)

    def along(wanted: Floats, known: Floats, step: float) -> Floats:
        ends = np.concatenate([[known[0] - step / 2], known, [known[-1] + step]])
        spots = np.concatenate([[0], places, [places[-1] + 1]])
        return np.interp(wanted, ends, spots, left=-np.inf, right=np.inf) / rate_hz

    if onsets.unit == "sample":
        ways = [along(values - onsets.first - first, rows, 1) for first in (clock.first_sample, 0)]
        if clock.counter is not None and np.all(np.diff(clock.counter) > 0):
            ways.insert(0 if onsets.of_counter else 2, along(values, clock.counter, 1))
        return [(way, 1 / rate_hz) for way in ways]
    unit_s = onsets.s_per_value or timeline.s_per_date(values) or 1.0
    from_start = (values * unit_s, unit_s)
    if clock.stamps_s is None:
        return [from_start]
    stamps_s = timeline.steadied(clock.stamps_s, places)
    if abs(np.ptp(stamps_s) - recording.duration_s) > 1 + 0.01 * recording.duration_s:
        # Long pauses were shortened, or samples were lost at places that are not known.
        from_start = (along(values * unit_s + stamps_s[0], stamps_s, 1 / rate_hz), unit_s)
    own_s = onsets.s_per_value or timeline.s_per_date(values) or clock.s_per_stamp
    times_s = values * own_s
    if onsets.unit == "clock" and min(times_s[0], stamps_s[0]) < _DAY_S:  # one has no date
        times_s = times_s + round((stamps_s[0] - times_s[0]) / _DAY_S) * _DAY_S
    by_stamps = (along(times_s, stamps_s, 1 / rate_hz), own_s)
    return [by_stamps, from_start] if onsets.of_stamps else [from_start, by_stamps]


def _durations(table: EventTable, onsets_s: Floats, unit_s: float, recording: Recording) -> Floats:
    """In seconds, unless the heading says otherwise or events that long could not fit."""
    if table.ends is not None:
        durations_s = (table.ends.values - table.onsets.values) * unit_s
    elif table.durations is None:
        durations_s = np.zeros(len(onsets_s))
    else:
        given = table.durations
        own_s = 1 / recording.rate_hz if given.unit == "sample" else given.s_per_value
        values, starts_s = np.nan_to_num(given.values), np.unique(onsets_s[np.isfinite(onsets_s)])
        room_s = np.median(np.diff(starts_s, append=recording.duration_s))
        too_long = not np.any(values % 1) and np.median(values) > 5 * room_s
        durations_s = values * (own_s or (unit_s if too_long else 1.0))
    return np.nan_to_num(durations_s).clip(min=0)
