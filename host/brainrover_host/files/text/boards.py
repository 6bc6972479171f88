"""The layouts of the OpenBCI GUI, BrainFlow and the Unicorn, whose columns go by their places."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brainrover.core.errors import InputError
from brainrover_host.files.columns import Column, Role, role_by_name
from brainrover_host.files.counters import counter_step
from brainrover_host.files.text.preview import Preview
from brainrover_host.files.timeline import s_per_date

Board = tuple[dict[int, Column], float | None]  # each column under its index, and the rate

_GUI_CHANNEL = re.compile(r"E[XE]G Channel \d+", re.IGNORECASE)
_MUSE = ("tp9", "af7", "af8", "tp10")
_UNICORN = re.compile(r"(eeg ?\d,){8}acc.*,(cnt|counter),valid")
_BOARD_RATES_HZ = {4: 200.0, 8: 250.0, 16: 125.0}  # by channels: Ganglion, Cyton, Daisy
_BRAINFLOW_CHANNELS = {13: 4, 22: 8, 30: 16}  # by the column of the time stamp
_MOST_AUX = 6  # columns between the signal and the time, in the GUI before version 5
_log = logging.getLogger(__name__)


def usual_rate_hz(table: Preview, columns: Sequence[Column]) -> float | None:
    """From a column of the rate, or else from a headset that the columns' names give away."""
    for index, column in enumerate(columns):
        if re.fullmatch(r"sampl\w*[ _]?(rate|freq\w*).*", column.name, re.IGNORECASE):
            return next((float(hz) for hz in table.numbers(index)), None)
    names = [column.name.casefold().removeprefix("raw_") for column in columns]
    if set(_MUSE) <= set(names) and any(column.role is Role.TIME for column in columns):
        return 256.0 if sum(column.role is Role.ELECTRODE for column in columns) == 4 else None
    return 250.0 if _UNICORN.search(",".join(names)) else None


def board_columns(table: Preview) -> Board | None:
    """A counter, the signals, other sensors, and then the time. None for any other table."""
    # The GUI's own names can be fewer than its columns, and call the marker column "Other".
    from_gui = any(map(_GUI_CHANNEL.fullmatch, table.header[1:2])) and (
        len(table.header) != table.width or any(_is_epoch(table, c) for c in _BRAINFLOW_CHANNELS)
    )
    if not from_gui and not all(name.isdigit() for name in table.header[1:5]):
        return None
    epoch = next((c for c in range(5, table.width) if _is_epoch(table, c)), None)
    clock = next((c for c in range(5, table.width) if table.is_clock(c)), None)
    counter = table.numbers(0)
    numbered = np.array_equal(counter, np.arange(len(counter)))  # pandas puts its index in front
    first = int(numbered and epoch not in _BRAINFLOW_CHANNELS)
    counted = len(ids := table.numbers(first)) and not np.any(ids % 1) and ids.min() >= 0
    if epoch and epoch - first in _BRAINFLOW_CHANNELS and counted and (clock or epoch) >= epoch:
        return _brainflow(table, first, epoch)
    if from_gui or re.search("OpenBCI|OBCI|EXG Channel", table.notes):
        return _old_gui(table, epoch, clock) if table.width > 4 else None
    packets = counter_step(counter) and counter.max() <= 255 and table.width > 4
    if packets and (clock or (not epoch and _wraps(table))):
        columns, rate_hz = _old_gui(table, epoch, clock)
        if others := [c.title for c in columns.values() if c.role is Role.OTHER]:
            _log.warning(
                "%s has the layout of an OpenBCI board, so these are left out as not EEG: %s. "
                "If that is wrong, add a first row that names the columns.",
                *(table.source, ", ".join(others)),
            )
        return columns, rate_hz
    return _unicorn(table)


def _brainflow(table: Preview, first: int, epoch: int) -> Board:
    count = _BRAINFLOW_CHANNELS[epoch - first]
    signals = list(range(first + 1, first + 1 + count))
    named = [c for c, name in enumerate(table.header) if _GUI_CHANNEL.fullmatch(name)]
    if named and len(table.header) >= table.width:
        signals = named
    roles = {first: Role.COUNTER, **dict.fromkeys(signals, Role.SIGNAL), epoch: Role.TIME}
    if epoch + 1 < table.width and not table.is_clock(epoch + 1):
        roles[epoch + 1] = Role.MARKERS
    return _columns(table, roles, epoch), table.stated_rate_hz or _BOARD_RATES_HZ[count]


def _old_gui(table: Preview, epoch: int | None, clock: int | None) -> Board:
    times = [column for column in (epoch, clock) if column is not None]
    end = min(times, default=table.width)
    while not times and end > 5 and not len(table.numbers(end - 1)):
        end -= 1  # words that someone added
    count = _old_gui_channels(table, end - 1)
    named = [c for c, name in enumerate(table.header) if _GUI_CHANNEL.fullmatch(name)]
    signals = named if named and len(table.header) >= table.width else range(1, count + 1)
    roles = {0: Role.COUNTER, **dict.fromkeys(signals, Role.SIGNAL)}
    columns = _columns(table, roles | dict.fromkeys(times, Role.TIME), end)
    # From the end, because a change of the Cyton's mode adds columns in mid-file.
    columns = {n - table.width if end <= n < table.width else n: c for n, c in columns.items()}
    rate_hz = table.stated_rate_hz
    halved = count == 16 and counter_step(table.numbers(0)) == 2
    if not times and (rate_hz is None or (halved and rate_hz == 250)):
        rate_hz = 125.0 if halved else 200.0 if count == 4 else 250.0
        if not table.source.options.rate_hz:
            _log.warning(
                "%s: taking its board's usual %g Hz; --rate overrides it.", table.source, rate_hz
            )
    return columns, rate_hz or _BOARD_RATES_HZ.get(count)


def _unicorn(table: Preview) -> Board | None:
    """Eight signals, six of motion, the battery, a counter, and whether the row is valid."""
    if table.width < 17 or counter_step(table.numbers(15)) != 1:
        return None
    if not (np.isin(table.numbers(16), (0, 1)).all() and np.all(np.abs(table.numbers(14)) <= 100)):
        return None
    roles = {**dict.fromkeys(range(8), Role.SIGNAL), 15: Role.COUNTER}
    _log.warning("%s has a Unicorn's layout, so only columns 1 to 8 are EEG.", table.source)
    return _columns(table, roles, 17), table.stated_rate_hz or 250.0


def _columns(table: Preview, roles: dict[int, Role], end: int) -> dict[int, Column]:
    """From `end` on, and in one column beyond the last, people add labels of their own."""
    columns = {}
    for index in range(max(table.width + 1, len(table.header))):
        # Where the GUI gives too few names, those that it lacks are in the middle.
        place = index - max(0, table.width - len(table.header)) * (index >= end)
        name = table.header[place] if 0 <= place < len(table.header) else ""
        role = roles.get(index, Role.OTHER)
        if index >= end and index not in roles:
            marking = role_by_name(name) in (Role.MARKERS, Role.CLASSES)
            role = role_by_name(name) if marking else Role.UNKNOWN
            role = Role.TIME if _is_epoch(table, index) or table.is_clock(index) else role
        columns[index] = Column(index + 1, name, role)
        if role is Role.SIGNAL:
            columns[index] = replace(columns[index], name="", scale=1.0)
    return columns


def _old_gui_channels(table: Preview, values: int) -> int:
    """How many of the values after the counter are signal. The header may be absent or wrong."""
    fitting = [count for count in (16, 8, 4) if 0 <= values - count <= _MOST_AUX]
    match = re.search(r"Number of channels\D{0,5}(\d{1,3})", table.notes)
    stated = int(match[1]) if match else 0
    if stated in fitting or (0 < stated <= values and (not fitting or "Board" in table.notes)):
        return stated
    if not fitting:
        raise InputError(
            f"{table.source} has {values} values a row, which fits no OpenBCI board. "
            "Add a first row that names the columns."
        )
    count = 4 if 4 in fitting and table.stated_rate_hz == 200 and values != 8 else fitting[0]
    if stated:
        _log.warning("%s: its header says %d channels, but it has %d.", table.source, stated, count)
    return count


def _is_epoch(table: Preview, column: int) -> bool:
    values = table.numbers(column)
    return bool(len(values) and s_per_date(values))


def _wraps(table: Preview) -> bool:
    return table.width in (8, 9, 12, 17, 20) and bool(np.any(np.diff(table.numbers(0)) < -100))
