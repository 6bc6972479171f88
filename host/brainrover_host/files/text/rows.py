"""One pass over a table's rows, keeping only the numbers and labels that are needed."""

import logging
import math
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover_host.files.assembly import Table
from brainrover_host.files.channels import tidy
from brainrover_host.files.columns import Column, Role, Run
from brainrover_host.files.problems import no_samples, warn_cut_short
from brainrover_host.files.text.cells import clock_seconds, is_comment, is_numeric, read_lines
from brainrover_host.files.text.layout import Layout
from brainrover_host.files.text.preview import Preview

_RECENT_ROWS = 30
_GLANCE_ROWS = 13  # a board's other columns are looked at once in so many rows
_HOUR_S, _DAY_S = 3600, 86_400
_log = logging.getLogger(__name__)


class _Changes:
    """A column of words, kept as the rows at which it changes."""

    def __init__(self, index: int) -> None:
        self.index, self.latest = index, ""
        self._width = max(index + 1, -index)
        self.changes: list[tuple[int, str]] = []

    def see(self, row: int, cells: Sequence[str]) -> None:
        cell = cells[self.index] if len(cells) >= self._width else ""
        if cell != self.latest:
            self.latest = cell
            self.changes.append((row, cell))

    def runs(self, table: Preview, rows: int) -> list[Run]:
        labels = {cell: table.dialect.label(cell) for cell in {cell for _, cell in self.changes}}
        starts = [next(same) for _, same in groupby(self.changes, lambda each: labels[each[1]])]
        spans = pairwise([*starts, (rows, "")])
        return [(a, b - a, labels[cell]) for (a, cell), (b, _) in spans if labels[cell]]


def read_rows(table: Preview, layout: Layout) -> Table:
    indices = list(layout.numbers)
    # A row that ends with its last signal, where others go on, may have lost digits of it.
    needed = [n for n, column in layout.numbers.items() if column.role is not Role.TIME]
    narrowest = min(max(needed, default=0) + 2, table.width) if layout.of_board else 0
    widest, plain = layout.widest or math.inf, table.dialect.thousands != "."
    words = [_Changes(index) for index in layout.words]
    glanced = [_Changes(index) for index in layout.unread if layout.of_board]
    numbers, rows, unreadable, skipped, first_skipped = array("d"), 0, [], 0, ""
    for number, cells in _whole_rows(table):
        try:
            if not narrowest <= len(cells) <= widest:
                raise ValueError("too many cells, or too few")
            try:
                if not plain:
                    raise ValueError("its points group digits")
                values = [float(cells[index]) for index in indices]  # nearly every row, and quick
            except (ValueError, IndexError):
                values = _numbers(table, layout, cells)
            for index in layout.clocks:
                values.append(_clock(cells, index))
        except ValueError:
            if not _is_header(table, cells):
                skipped += 1
                first_skipped = first_skipped or f"line {number}: {tidy(' '.join(cells))[:60]!r}"
                if any(map(is_numeric, cells)):
                    unreadable.append(rows)
            continue
        for column in words:
            column.see(rows, cells)
        if not rows % _GLANCE_ROWS:
            for column in glanced:
                if len(column.changes) < 100 + rows / 100:
                    column.see(rows, cells)
        numbers.extend(values)
        rows += 1
    _check_skipped(table, rows, skipped, first_skipped)
    read = np.frombuffer(numbers).reshape(rows, len(indices) + len(layout.clocks)).T
    read[~(np.abs(read) < 1e20)] = np.nan
    columns = [replace(c, values=v) for c, v in zip(layout.numbers.values(), read, strict=False)]
    for column_of_time, seconds in zip(layout.clocks.values(), read[len(indices) :], strict=True):
        columns.append(replace(column_of_time, values=_past_midnight(seconds)))
    columns += [replace(layout.words[each.index], runs=each.runs(table, rows)) for each in words]
    if layout.of_board:
        _tell_of_labels(table, layout, glanced, rows)
    else:
        columns += layout.unread.values()
    columns.sort(key=lambda each: each.number)
    return Table(columns, layout.rate_hz, unreadable=unreadable)


def _check_skipped(table: Preview, rows: int, skipped: int, first: str) -> None:
    if skipped > max(3, rows / 4):
        raise InputError(
            f"{table.source} has {skipped} rows that do not match its columns; the first is "
            f"{first}. Mend or remove them, or export the file again."
        )
    if not rows:
        raise no_samples(table.source)
    if skipped:
        _log.warning("%s: left out %d unreadable rows, from %s.", table.source, skipped, first)


def _tell_of_labels(table: Preview, layout: Layout, glanced: Sequence[_Changes], rows: int) -> None:
    """People wire a button to a board's digital pin, or write labels into a spare column."""
    for each in glanced:
        if not 1 < len(each.changes) <= max(3, rows / 100):
            continue
        labels = {label for _, _, label in each.runs(table, rows)}
        if 1 < len(labels) <= 8 and not any("." in label for label in labels):
            column: Column = layout.unread[each.index]
            _log.warning(
                "%s: left out %s, which looks like labels. To use them, give --label-column %d.",
                *(table.source, column.title, column.number),
            )


def _whole_rows(table: Preview) -> Iterator[tuple[int, list[str]]]:
    """Each row from the first sample on, but not a last one that was cut short."""
    recent: deque[tuple[int, list[str]]] = deque(maxlen=_RECENT_ROWS)
    for number, line in read_lines(table.source, warn=True):
        if number < table.first_line or is_comment(line):
            continue
        if cells := table.dialect.split(line):
            if recent:
                yield recent[-1]
            recent.append((number, cells))
    number, last = recent.pop()
    if recent and _is_cut(last, [cells for _, cells in recent]) and any(map(is_numeric, last)):
        warn_cut_short(table.source)
    else:
        yield number, last


def _is_cut(last: Sequence[str], before: Sequence[Sequence[str]]) -> bool:
    """Fewer cells than the rows before it, or fewer decimals where those all had the same."""
    if len(last) < min(map(len, before)):
        return True
    decimals = {_decimals(row[-1]) for row in before}
    return len(decimals) == 1 and _decimals(last[-1]) < min(decimals)


def _decimals(cell: str) -> int:
    digits = cell.strip().replace(",", ".").partition(".")[2]
    return len(digits) if digits.isdigit() else 0


def _numbers(table: Preview, layout: Layout, cells: Sequence[str]) -> list[float]:
    """For a row with blanks, or numbers in another spelling. Raises ValueError if damaged."""
    values = []
    for index, column in layout.numbers.items():
        try:
            values.append(table.dialect.number(cells[index]))
        except IndexError:
            values.append(math.nan)
        except ValueError:
            if column.role is not Role.TIME or index == 0:  # at 0: a row of totals, or a note
                raise
            values.append(math.nan)
    if len(cells) == 1 and all(map(math.isnan, values)):
        table.dialect.number(cells[0])  # raises for a line of words
    return values


def _clock(cells: Sequence[str], index: int) -> float:
    try:
        return clock_seconds(cells[index])
    except (ValueError, IndexError) as error:
        if index == 0:
            raise ValueError("no time") from error
        return math.nan


def _past_midnight(seconds: Floats) -> Floats:
    """And past the hour, where a spreadsheet has left only the minutes and seconds."""
    known = np.flatnonzero(np.isfinite(seconds))
    if len(known):
        turn_s = _HOUR_S if seconds[known].max() < _HOUR_S else _DAY_S
        steps = np.diff(seconds[known], prepend=seconds[known[0]])
        seconds[known] += turn_s * np.cumsum(steps < -turn_s / 2)
    return seconds


def _is_header(table: Preview, cells: Sequence[str]) -> bool:
    """Files that were joined repeat it."""
    return tuple(map(tidy, cells)) == table.header
