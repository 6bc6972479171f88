"""A table of events: which of its columns hold the onsets, the durations and the labels."""

import logging
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover_host.files.channels import tidy
from brainrover_host.files.columns import Column, Role, find_column
from brainrover_host.files.labels import listed
from brainrover_host.files.options import ReadingOptions
from brainrover_host.files.source import Source
from brainrover_host.files.text.cells import (
    Dialect,
    clock_seconds,
    find_thousands,
    is_clock,
    is_comment,
    is_numeric,
    read_lines,
)

MAX_BYTES = 32 << 20  # a million events
# For each kind of column, the words of its heading, the surest first.
_ONSETS = (
    "onset",
    "start|begin",
    "latency|pos(ition)?",
    "time(stamp)?s?|t|sec(ond)?s?",
    "samples?|index|counter|frame",
)
_DURATIONS = ("dur(ation)?|length",)
_ENDS = ("end|stop|offset",)
_LABELS = (
    "trial type",
    "labels?|class",
    "description|annotation|condition|direction",
    "markers?|events?|triggers?|stim(ulus)?|cue",
    "value|code|identifier|type|name",
)
_BY_SAMPLE = "samples?|index|idx|counter|frames?|latency|pos(ition)?"
_S_PER_UNIT = {"s|secs?|seconds?": 1.0, "ms|msec|millis(econds)?": 1e-3}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Times:
    values: Floats
    unit: Literal["sample", "clock", "stated"] | None
    s_per_value: float | None = None
    first: int = 0  # the number of the first sample
    of_counter: bool = False  # headed like the recording's own counter
    of_stamps: bool = False  # or like its own time


@dataclass(frozen=True)
class EventTable:
    name: str
    onsets: Times
    durations: Times | None
    ends: Times | None
    labels: Sequence[str]
    has_label_column: bool = False  # the one that --label-column names


def read_event_table(path: Path, label_column: str | None) -> EventTable:
    source = Source(path, path, ReadingOptions())
    try:
        if path.stat().st_size > MAX_BYTES or not path.is_file():
            raise InputError(
                f"{path} is not a file within the limit of {MAX_BYTES >> 20} MB for a table of "
                "events. Give the recording first, and its events with --events-file."
            )
        lines = _lines(source)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    dialect, header, rows = _rows(source, lines)
    if not rows and header:
        return EventTable(str(path), Times(np.zeros(0), None), None, None, ())
    width = max(map(len, (header, *rows)))
    titles = [*header, *[""] * (width - len(header))]
    cells = [[row[n].strip() if n < len(row) else "" for row in rows] for n in range(width)]
    timed = [n for n in range(width) if sum(map(_is_time, cells[n])) >= max(1, len(rows) / 2)]
    named = [Column(n + 1, title, Role.UNKNOWN) for n, title in enumerate(titles)]
    chosen = None if label_column is None else find_column(label_column, named)
    duration = _find(titles, range(width), _DURATIONS)
    end = _find(titles, [n for n in timed if n != duration], _ENDS)
    onset = _find(titles, [n for n in timed if n not in (duration, end)], _ONSETS)
    if not header and timed:  # the onset; then MNE's column of zeros, or the duration
        onset = timed[0]
        duration = timed[1] if len(timed) > 1 and width > 2 else None
        if (
            width == 3
            and len(timed) == 3
            and set(cells[1]) == {"0"}
            and all(map(str.isdigit, cells[0]))
        ):
            titles[0] = "sample"
        elif duration is not None and _are_ends(dialect, cells[onset], cells[duration]):
            duration, end = None, duration
    rest = [
        n
        for n in range(width)
        if n not in (onset, duration, end) and any(map(dialect.label, cells[n]))
    ]
    label = chosen.number - 1 if chosen else _label_column(titles, rest, timed)
    if onset is None or label is None:
        raise InputError(
            f"{path} has no column that is plainly of {'onsets' if onset is None else 'labels'}, "
            f"among {listed([column.title for column in named]) or 'none'}. Head its columns "
            "`onset` (in seconds) or `sample`, `duration` and `label`, or give --label-column."
        )
    labels = [dialect.label(cell) for cell in cells[label]]
    if labels[-1].casefold() in ("total", "sum"):  # a spreadsheet's last row
        labels[-1] = ""
    onsets, durations, ends = (
        None if n is None else _times(dialect, titles[n], cells[n]) for n in (onset, duration, end)
    )
    assert onsets
    kept = np.isfinite(onsets.values) & np.array([bool(each) for each in labels])
    if not kept.all():
        _log.warning("%s: left out %d rows with no onset or no label.", path, np.sum(~kept))
    return EventTable(
        str(path),
        replace(onsets, values=onsets.values[kept]),
        durations and replace(durations, values=durations.values[kept]),
        ends and replace(ends, values=ends.values[kept]),
        [each for each, wanted in zip(labels, kept, strict=True) if wanted],
        chosen is not None,
    )


def _lines(source: Source) -> list[str]:
    try:
        return [line for _, line in read_lines(source, warn=True)]
    except InputError as error:  # which speaks of recordings
        raise InputError(f"{source} is not a table of events. Save them as CSV.") from error


def _rows(source: Source, lines: Sequence[str]) -> tuple[Dialect, list[str], list[list[str]]]:
    """By the first separator that splits most lines that have a number into a time and more."""
    body = [line for line in lines if not is_comment(line)]
    some = [line for line in body if any(map(str.isdigit, line))][-40:]
    dialect = Dialect("\t" if body and "\t" in body[0] else ",")
    for separator in ("\t", ";", "|", ",", None):
        split = [Dialect(separator).split(line) for line in some]
        if sum(len(row) > 1 and any(map(_is_time, row)) for row in split) > len(some) / 2:
            dialect = Dialect(separator, find_thousands(source, Dialect(separator), body))
            break
    split = [dialect.split(line) for line in body]
    rows = [row for row in split if len(row) > 1 and any(map(_is_time, row))]
    [(usual, _)] = Counter(map(len, rows)).most_common(1) or [(2, 0)]
    header: list[str] = []
    for line in lines:
        row = [tidy(cell) for cell in dialect.split(line.lstrip("#% "))]
        if _find(row, range(len(row)), _ONSETS) is not None and not any(map(_is_time, row)):
            header = row if len(row) >= usual else header
        elif len(row) >= usual and not is_comment(line):
            if any(map(_is_time, row)):
                break
            header = header or row
    below = next((n + 1 for n, row in enumerate(split) if list(map(tidy, row)) == header), 0)
    return dialect, header, [row for row in split[below:] if any(map(_is_time, row))]


def _find(titles: Sequence[str], among: Sequence[int], kinds: Sequence[str]) -> int | None:
    return next((n for words in kinds for n in among if _says(titles[n], words)), None)


def _says(title: str, words: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", title).casefold()
    return bool(re.search(rf"\b({words})\b", spaced))


def _label_column(titles: Sequence[str], rest: Sequence[int], timed: Sequence[int]) -> int | None:
    worded = [n for n in rest if n not in timed]
    label = _find(titles, [*worded, *rest], _LABELS)
    if label is None and len(only := worded or rest) == 1:
        return only[0]
    return label


def _are_ends(dialect: Dialect, starts: Sequence[str], others: Sequence[str]) -> bool:
    """Audacity's labels have the end where others have the duration."""
    first, second = (_times(dialect, "", cells).values for cells in (starts, others))
    return len(first) > 1 and bool(np.all(second >= first) and np.all(np.diff(second) > 0))


def _times(dialect: Dialect, title: str, cells: Sequence[str]) -> Times:
    clock = sum(map(is_clock, cells)) > len(cells) / 2

    def value(cell: str) -> float:
        try:
            number = clock_seconds(cell) if clock else dialect.number(cell)
        except ValueError:
            return math.nan
        return number if abs(number) < 1e20 else math.nan

    values = np.array([value(cell) for cell in cells])
    stamps = not _says(title, "onset")
    if clock:
        return Times(values, "clock", 1.0, of_stamps=True)
    if scale := next((s for words, s in _S_PER_UNIT.items() if _says(title, words)), None):
        return Times(values, "stated", scale, of_stamps=stamps)
    if _says(title, _BY_SAMPLE) and not _says(title, "time(stamp)?"):
        from_1 = _says(title, "latency|pos(ition)?")  # as MATLAB counts
        return Times(values, "sample", first=int(from_1), of_counter=_says(title, "counter|index"))
    return Times(values, None, of_stamps=stamps)


def _is_time(cell: str) -> bool:
    return is_numeric(cell) or is_clock(cell)
