"""What each column of a table holds, as far as its name and its first rows show."""

import re
from dataclasses import dataclass, replace

import numpy as np

from brainrover.core.errors import InputError
from brainrover_host.files.channels import uv_per
from brainrover_host.files.columns import MARKING, Column, Role, as_told, role_by_name
from brainrover_host.files.text.boards import board_columns, usual_rate_hz
from brainrover_host.files.text.preview import Preview

_UNIT = re.compile(r"(.+?)(?:\s*[(\[](.*)[)\]]|[ _/]([mnuµμ]?V|[mun]?s|secs?|seconds))")
_S_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis"), 1e-3),
    **dict.fromkeys(("us", "\N{GREEK SMALL LETTER MU}s", "micros"), 1e-6),
    "ns": 1e-9,
}
_OTHER_UNITS = re.compile(r"m?g|m/s.*|(deg|°|rad).*|dps|%|k?(ohms?|ω)|db|hz|bpm|.*[²2]/hz", re.I)


@dataclass(frozen=True)
class Layout:
    """Each column is under its index in a row. A negative index counts from the row's end."""

    numbers: dict[int, Column]
    words: dict[int, Column]  # labels, and whatever might be
    clocks: dict[int, Column]  # times written as 09:45:46.013
    unread: dict[int, Column]  # of other things
    rate_hz: float | None  # as stated, or as usual for the board
    of_board: bool  # its other columns are known, so need no mention; and its rows may grow
    widest: int | None  # a row with more cells does not match the header


def find_layout(table: Preview) -> Layout:
    board = board_columns(table)
    columns, rate_hz = board or (_by_name(table), None)
    columns = dict(zip(columns, as_told(table.source, list(columns.values())), strict=True))
    widest = None if board else len(table.header) or max(map(len, table.rows[:50])) + 1
    rate_hz = rate_hz or table.stated_rate_hz or usual_rate_hz(table, list(columns.values()))
    layout = Layout({}, {}, {}, {}, rate_hz, bool(board), widest)
    for index, column in columns.items():
        if column.role in MARKING:
            layout.words[index] = column
        elif column.role is Role.OTHER:
            layout.unread[index] = column
        elif table.is_clock(index):
            layout.clocks[index] = replace(column, role=Role.TIME, scale=1.0)
        elif _is_signal(table, index, column) or (
            len(table.numbers(index)) and not (board and column.role is Role.UNKNOWN)
        ):
            layout.numbers[index] = column
        elif column.role is Role.UNKNOWN or (table.cells(index) and column.role is Role.CHANNEL):
            layout.words[index] = replace(column, role=Role.UNKNOWN)
        elif table.cells(index) or column.role is Role.COUNTER:
            layout.unread[index] = replace(column, role=Role.OTHER)
        else:
            layout.numbers[index] = column  # blank so far
    times = (index for index, column in layout.numbers.items() if column.role is Role.TIME)
    if any(len(np.unique(table.numbers(index))) > 2 for index in times):
        layout.clocks.clear()  # slow to read, and no better unless a spreadsheet rounded the number
    return layout


def _is_signal(table: Preview, index: int, column: Column) -> bool:
    """A signal whose numbers are in a spelling that is not known must be refused, not left out."""
    is_signal = column.role in (Role.SIGNAL, Role.ELECTRODE, Role.CHANNEL)
    return is_signal and any(map(str.isdigit, "".join(table.cells(index)[:20])))


def _by_name(table: Preview) -> dict[int, Column]:
    if table.header and table.width > len(table.header):
        raise InputError(
            f"{table.source} names {len(table.header)} columns, but line {table.first_line} has "
            f"{table.width}. Give each column a name; if the numbers have decimal commas, save "
            "the file with semicolons between them."
        )
    titles = table.header or [""] * (max(map(len, table.rows[:50])) + 1)
    columns = {index: _headed(index + 1, title) for index, title in enumerate(titles)}
    for index, column in columns.items():
        if index in table.nominal and column.role not in (Role.MARKERS, Role.OTHER):
            columns[index] = replace(column, role=Role.CLASSES)
        elif column.name == "MarkerType" and "MarkerValueInt" in table.header:
            columns[index] = replace(column, role=Role.OTHER)  # whether a marker begins or ends
        elif index == 0 and not column.name and _is_index(table):
            columns[index] = replace(column, role=Role.COUNTER)
    return columns


def _is_index(table: Preview) -> bool:
    """pandas writes the number of each row first, under no name."""
    return bool(table.header) and not np.any(table.numbers(0) % 1) and not table.is_clock(0)


def _headed(number: int, title: str) -> Column:
    """From a heading such as `O1 (mV)` or `time_ms`."""
    match = _UNIT.fullmatch(title[:200])
    name, unit = (match[1], match[2] or match[3] or "") if match else (title, "")
    role = role_by_name(name)
    s_per_time = _S_PER_UNIT.get((unit or name).casefold())
    if role is Role.TIME or (s_per_time and role is Role.UNKNOWN):
        return Column(number, title, Role.TIME, scale=s_per_time)
    if scale := uv_per(unit):
        return Column(number, name, Role.CHANNEL if role is Role.UNKNOWN else role, scale=scale)
    return Column(number, title, Role.OTHER if _OTHER_UNITS.fullmatch(unit) else role)
