"""The start of a table: its notes, its header and enough rows to tell what the columns are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover_host.files.channels import tidy, uv_per
from brainrover_host.files.problems import no_samples
from brainrover_host.files.source import Source
from brainrover_host.files.text.cells import (
    Dialect,
    find_dialect,
    is_clock,
    is_comment,
    is_numeric,
    on_its_side,
    read_lines,
    unknown_format,
)
from brainrover_host.files.text.headers import Header, own_header

_LINES = 700  # more than two turns of a board's counter
_MOST_COLUMNS = 300
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|srate|sfreq|\bsampling:|\bfs\s*[=:]|\btime:(?=\d+hz))"
    r"[^\d\n]{0,10}(\d+(?:[.,]\d+)?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Preview:
    source: Source
    dialect: Dialect
    notes: str  # the lines above the samples
    header: tuple[str, ...]  # empty if the columns have no names
    nominal: tuple[int, ...]  # the columns that the header declares to hold classes
    first_line: int  # the number of the first line of samples, or of events among them
    rows: Sequence[Sequence[str]]
    width: int  # the cells in a usual row
    _cells: dict[int, list[str]] = field(default_factory=dict)
    _numbers: dict[int, Floats] = field(default_factory=dict)

    @property
    def stated_rate_hz(self) -> float | None:
        match = _RATE.search(self.notes)
        return float(match[1].replace(",", ".")) if match else None

    def cells(self, column: int) -> list[str]:
        if column not in self._cells:
            cells = [row[column] for row in self.rows if -len(row) <= column < len(row)]
            self._cells[column] = list(filter(str.strip, cells))
        return self._cells[column]

    def numbers(self, column: int) -> Floats:
        """The column's numbers; none if it holds mostly something else."""
        if column not in self._numbers:
            cells, values = self.cells(column), []
            for cell in cells:
                try:
                    values.append(self.dialect.number(cell))
                except ValueError:
                    continue
            finite = np.array(values)[np.abs(values) < 1e20]
            self._numbers[column] = finite if len(values) > len(cells) / 2 else np.empty(0)
        return self._numbers[column]

    def is_clock(self, column: int) -> bool:
        cells = self.cells(column)
        return ":" in "".join(cells) and sum(map(is_clock, cells)) > len(cells) / 2


def preview(source: Source) -> Preview:
    lines = list(islice(read_lines(source), _LINES))
    own = own_header(lines) or Header()
    body = [(n, line) for n, line in lines if n > own.line and not is_comment(line)]
    if body and body[-1][1].lstrip().startswith("{"):
        raise InputError(f"{source} is JSON or sparse ARFF, not a table. Save its samples as CSV.")
    dialect = find_dialect(source, [line for _, line in body])
    split = [(number, dialect.split(line)) for number, line in body]
    shaped = [(number, row, _shape(row)) for number, row in split]
    shapes = Counter(shape for _, _, shape in shaped if shape)
    if not shapes:
        named = any("OpenBCI" in line for _, line in lines) or (
            len(split) == 1 and len(split[0][1]) > 1
        )
        raise no_samples(source) if named or own.names else unknown_format(source)
    usual = max(shapes, key=lambda shape: shapes[shape] * len(shape))
    samples = [(n, row) for n, row, shape in shaped if len(shape & usual) > len(usual) / 2]
    if len(samples) > 1 and not own.names and _numbers_the_columns(samples[0][1], samples[1][1]):
        number, row = samples.pop(0)
        own = Header(tuple(map(tidy, row)), number)
    rows = [row for _, row in samples]
    above = [(number, line) for number, line in lines if number < samples[0][0]]
    [(width, _)] = Counter(map(len, rows)).most_common(1)
    if width > max(_MOST_COLUMNS, len(rows)):
        raise on_its_side(source)
    header = own if own.names else _header(above, dialect, len(usual))
    # An event on a row of its own may come before the first sample.
    early = (n for n, row, shape in shaped if n > header.line and shape and len(row) > width)
    first_line = min(samples[0][0], next(early, samples[0][0])) if header.names else samples[0][0]
    notes = "\n".join(line for _, line in above)
    return Preview(source, dialect, notes, header.names, header.nominal, first_line, rows, width)


def _shape(row: Sequence[str]) -> frozenset[int]:
    """Which cells hold numbers or times."""
    return frozenset(n for n, cell in enumerate(row) if is_numeric(cell) or is_clock(cell))


def _numbers_the_columns(row: Sequence[str], following: Sequence[str]) -> bool:
    """pandas heads columns that have no names with 0, 1, 2 and so on, and people with 1, 2, 3."""
    shape = _shape(row)
    numbers = [row[n].strip() for n in sorted(shape)]
    counted = any(numbers == [str(first + n) for n in range(len(numbers))] for first in (0, 1))
    has_names = any(row[n].strip() for n in _shape(following) - shape if n < len(row))
    return counted and len(numbers) > (1 if has_names else 3) and row != following


def _header(above: Sequence[tuple[int, str]], dialect: Dialect, least: int) -> Header:
    """The last row of words that is about as wide as the samples, with any row of units."""
    units: list[str] = []
    for number, line in reversed(above):
        if line.lstrip(' "').startswith("%"):
            continue
        cells = [tidy(cell).strip("'\"") for cell in dialect.split(line.lstrip("# "))]
        filled = sum(map(bool, cells))
        if filled <= least / 2 or len(_shape(cells)) > filled / 2 or is_clock(cells[0]):
            continue
        if not any(map(str.isalpha, line)):  # a rule, or dashes that stand for no unit
            continue
        bare = [cell.strip("()[]-") for cell in cells]
        if not units and (bare[0] in ("s", "ms") or any(map(uv_per, bare))):
            units = bare
            continue
        units += [""] * len(cells)
        names = (f"{c} ({u})" if u else c for c, u in zip(cells, units, strict=False))
        return Header(tuple(names), number)
    return Header()
