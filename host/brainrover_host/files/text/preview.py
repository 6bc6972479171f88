"""The start of a table: its notes, its header and enough rows to tell what the columns are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from brainrover.core.messages import Floats
from brainrover_host.files.channels import tidy, uv_per
from brainrover_host.files.problems import no_samples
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

_LINES = 700  # more than two turns of a board's counter
_MOST_COLUMNS = 300
_RATE = re.compile(r"(?:sampl\w*[ _]?(?:rate|freq\w*)|srate)[^\d\n]{0,10}(\d+(?:[.,]\d+)?)", re.I)


@dataclass(frozen=True)
class Preview:
    path: Path
    dialect: Dialect
    notes: str  # the lines above the samples
    header: tuple[str, ...]  # empty if the columns have no names
    first_line: int  # the number of the first line of samples
    rows: Sequence[Sequence[str]]
    width: int  # the cells in a usual row

    @property
    def stated_rate_hz(self) -> float | None:
        match = _RATE.search(self.notes)
        return float(match[1].replace(",", ".")) if match else None

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows if column < len(row) and row[column].strip()]

    def numbers(self, column: int) -> Floats:
        """The column's numbers; none if it holds mostly something else."""
        cells, values = self.cells(column), []
        for cell in cells:
            try:
                values.append(self.dialect.number(cell))
            except ValueError:
                continue
        finite = np.array(values)[np.isfinite(values)]
        return finite if len(values) > len(cells) / 2 else np.empty(0)

    def is_clock(self, column: int) -> bool:
        cells = self.cells(column)
        return sum(map(is_clock, cells)) > len(cells) / 2


def preview(path: Path) -> Preview:
    lines = list(islice(read_lines(path), _LINES))
    body = [(n, line) for n, line in lines if not is_comment(line)]
    dialect = find_dialect(path, [line for _, line in body])
    split = [(number, dialect.split(line)) for number, line in body]
    shaped = [(number, row, _shape(row)) for number, row in split]
    shapes = Counter(shape for _, _, shape in shaped if shape)
    if not shapes:
        named = any("OpenBCI" in line for _, line in lines) or (
            len(split) == 1 and len(split[0][1]) > 1
        )
        raise no_samples(path) if named else unknown_format(path)
    [(usual, _)] = shapes.most_common(1)
    samples = [(n, row) for n, row, shape in shaped if len(shape & usual) > len(usual) / 2]
    if len(samples) > 1 and _numbers_the_columns(samples[0][1], samples[1][1]):
        samples.pop(0)
    first_line = samples[0][0]
    rows = [row for _, row in samples]
    above = [line for number, line in lines if number < first_line]
    [(width, _)] = Counter(map(len, rows)).most_common(1)
    if width > max(_MOST_COLUMNS, len(rows)):
        raise on_its_side(path)
    header = _header(above, dialect, len(usual))
    return Preview(path, dialect, "\n".join(above), header, first_line, rows, width)


def _shape(row: Sequence[str]) -> frozenset[int]:
    """Which cells hold numbers or times."""
    return frozenset(n for n, cell in enumerate(row) if is_numeric(cell) or is_clock(cell))


def _numbers_the_columns(row: Sequence[str], following: Sequence[str]) -> bool:
    """pandas heads columns that have no names with 0, 1, 2 and so on."""
    cells = [cell.strip() for cell in row if cell.strip()]
    return len(cells) > 3 and cells == list(map(str, range(len(cells)))) and row != following


def _header(above: Sequence[str], dialect: Dialect, least: int) -> tuple[str, ...]:
    """The last row of words that is about as wide as the samples, with any row of units."""
    units: list[str] = []
    for line in reversed(above):
        if line.lstrip(' "').startswith("%"):
            continue
        cells = [tidy(cell).strip("'\"") for cell in dialect.split(line.lstrip("# "))]
        if len(cells) <= least / 2 or len(_shape(cells)) > len(cells) / 2:
            continue
        if not any(map(str.isalpha, line)):  # a rule, or dashes that stand for no unit
            continue
        bare = [cell.strip("()[]-") for cell in cells]
        if not units and (bare[0] in ("s", "ms") or any(map(uv_per, bare))):
            units = bare
            continue
        units += [""] * len(cells)
        return tuple(f"{c} ({u})" if u else c for c, u in zip(cells, units, strict=False))
    return ()
