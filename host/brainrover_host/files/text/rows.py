"""One pass over a table's rows, keeping only the numbers and labels that are needed."""

import logging
import math
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from brainrover.core.errors import InputError
from brainrover_host.files.channels import code_label, tidy
from brainrover_host.files.problems import warn_cut_short
from brainrover_host.files.text.cells import clock_seconds, is_comment, is_numeric, read_lines
from brainrover_host.files.text.layout import Layout
from brainrover_host.files.text.preview import Preview

_RECENT_ROWS = 30
_log = logging.getLogger(__name__)


@dataclass
class Rows:
    values: "array[float]" = field(default_factory=lambda: array("d"))  # counter, then signals
    times: "array[float]" = field(default_factory=lambda: array("d"))  # NaN where unreadable
    labels: list[tuple[int, int, str]] = field(default_factory=list)  # first row, rows, label
    unreadable: list[int] = field(default_factory=list)  # the row after each damaged one


def read_rows(table: Preview, layout: Layout) -> Rows:
    rows = Rows()
    columns = layout.signals if layout.counter is None else (layout.counter, *layout.signals)
    # A row that ends with its last signal, where others go on, may have lost digits of it.
    narrowest = min(max(columns) + 2, table.width)
    held = dict.fromkeys(layout.markers, -1)  # each marker column's latest entry in rows.labels
    skipped, first_skipped = 0, ""
    for number, cells in _whole_rows(table):
        try:
            if len(cells) > (layout.widest or len(cells)):
                raise ValueError("too many cells")
            if len(cells) < narrowest and layout.widest is None:
                raise ValueError("too few cells")
            values = _numbers(table, cells, columns)
            time = _time(table, layout, cells)
        except ValueError:
            if not _is_header(table, cells):
                skipped += 1
                first_skipped = first_skipped or f"line {number}: {tidy(' '.join(cells))[:60]!r}"
                if any(map(is_numeric, cells)):
                    rows.unreadable.append(len(rows.times))
            continue
        for column in layout.markers:
            if column < len(cells) and (label := _label(table, cells[column])):
                held[column] = _hold(rows.labels, held[column], len(rows.times), label)
        rows.values.extend(values)
        rows.times.append(time)
    if skipped > max(3, len(rows.times) / 4):
        raise InputError(
            f"{table.path} has {skipped} rows that do not match its columns; the first is "
            f"{first_skipped}. Mend or remove them, or export the file again."
        )
    if skipped:
        _log.warning(
            "%s: left out %d unreadable rows, from %s.", table.path, skipped, first_skipped
        )
    return rows


def _whole_rows(table: Preview) -> Iterator[tuple[int, list[str]]]:
    """Each row from the first sample on, but not a last one that was cut short."""
    recent: deque[tuple[int, list[str]]] = deque(maxlen=_RECENT_ROWS)
    for number, line in read_lines(table.path, warn=True):
        if number < table.first_line or is_comment(line):
            continue
        if cells := table.dialect.split(line):
            if recent:
                yield recent[-1]
            recent.append((number, cells))
    number, last = recent.pop()
    if recent and _is_cut(last, [cells for _, cells in recent]) and any(map(is_numeric, last)):
        warn_cut_short(table.path)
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


def _numbers(table: Preview, cells: Sequence[str], columns: Sequence[int]) -> list[float]:
    if table.dialect.thousands != ".":
        try:
            return [float(cells[column]) for column in columns]  # nearly every row, and quick
        except (ValueError, IndexError):
            pass
    values = [table.dialect.number(cells[c]) if c < len(cells) else math.nan for c in columns]
    if all(map(math.isnan, values)) and len(cells) == 1:
        table.dialect.number(cells[0])  # raises for a line of words
    return values


def _time(table: Preview, layout: Layout, cells: Sequence[str]) -> float:
    if layout.time is None:
        return math.nan
    try:
        if layout.clock:
            return clock_seconds(cells[layout.time])
        return _numbers(table, cells, (layout.time,))[0]
    except (ValueError, IndexError) as error:
        if layout.time == 0:  # a row of totals, or a note
            raise ValueError("no time") from error
        return math.nan


def _label(table: Preview, cell: str) -> str:
    if cell.strip() in ("0", "0.0", "0.000000"):  # nearly every row
        return ""
    try:
        return code_label(table.dialect.number(cell))
    except ValueError:
        return cell.strip()


def _hold(labels: list[tuple[int, int, str]], latest: int, row: int, label: str) -> int:
    """Lengthen the column's latest label if this row goes on with it, or else start another."""
    if latest >= 0:
        first, count, previous = labels[latest]
        if previous == label and first + count == row:
            labels[latest] = (first, count + 1, label)
            return latest
    labels.append((row, 1, label))
    return len(labels) - 1


def _is_header(table: Preview, cells: Sequence[str]) -> bool:
    """Files that were joined repeat it."""
    return tuple(map(tidy, cells)) == table.header
