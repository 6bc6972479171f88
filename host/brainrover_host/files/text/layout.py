"""What each column of a table holds: by its name, or by its place in a board's known layout."""

import logging
import re
from dataclasses import dataclass, replace

import numpy as np

from brainrover.core.errors import InputError
from brainrover_host.files.channels import MARKERS, is_signal, unnamed, uv_per
from brainrover_host.files.text.preview import Preview
from brainrover_host.files.timeline import counter_step

_COUNTER = re.compile(
    r"(sample|packet|package)s?([ _]?(index|num(ber)?|id|no|count))?|index|counter|n|#|"
)
_TIME = re.compile(r"(\w+[ _])?(t|time|times|time[ _]?stamps?|seconds|secs?|ms|datetime)(:.*)?")
_UNIT = re.compile(r"(.+?)(?:\s*[(\[](.*)[)\]]|[ _/]([mnuµ]?V|[mu]?s|secs?|seconds))")
_S_PER_UNIT = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_GUI_CHANNEL = re.compile(r"E[XE]G Channel \d+", re.IGNORECASE)
_MUSE = ("TP9", "AF7", "AF8", "TP10")
_BOARD_RATES_HZ = {4: 200.0, 8: 250.0, 16: 125.0}  # by channels: Ganglion, Cyton, Daisy
_BRAINFLOW_CHANNELS = {13: 4, 22: 8, 30: 16}  # by the column of the time stamp
_MOST_AUX = 6  # columns between the signal and the time, in the GUI before version 5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Layout:
    signals: tuple[int, ...]
    names: tuple[str, ...]
    uv_per_value: tuple[float, ...] | float = 1.0
    counter: int | None = None
    time: int | None = None  # negative counts from the end of the row
    clock: bool = False  # the time is written as 09:45:46.013
    s_per_time: float | None = None  # None: tell it from the values
    markers: tuple[int, ...] = ()
    rate_hz: float | None = None  # as stated, or as usual for the board
    widest: int | None = None  # a row with more cells does not match the header


def find_layout(table: Preview) -> Layout:
    # The GUI's own names can be fewer than its columns, and call the marker column "Other".
    from_gui = any(map(_GUI_CHANNEL.fullmatch, table.header[1:2])) and (
        len(table.header) != table.width or any(_is_epoch(table, c) for c in _BRAINFLOW_CHANNELS)
    )
    if table.header and not from_gui:
        return _by_name(table)
    return _by_board(table) or _plain(table)


def _by_name(table: Preview) -> Layout:
    if table.width > len(table.header):
        raise InputError(
            f"{table.path} names {len(table.header)} columns, but line {table.first_line} has "
            f"{table.width}. Give each column a name; if the numbers have decimal commas, save "
            "the file with semicolons between them."
        )
    layout = Layout((), (), rate_hz=table.stated_rate_hz, widest=len(table.header))
    signals: dict[int, tuple[str, float]] = {}
    for column, title in enumerate(table.header):
        match = _UNIT.fullmatch(title)
        name, unit = (match[1], match[2] or match[3] or "") if match else (title, "")
        if name == "MarkerType" and "MarkerValueInt" in table.header:
            continue  # EmotivPRO's, which says only whether a marker begins or ends
        if MARKERS.fullmatch(name):
            layout = replace(layout, markers=(*layout.markers, column))
        elif _TIME.fullmatch(name.casefold()) or table.is_clock(column):
            if layout.time is None and (table.is_clock(column) or len(table.numbers(column))):
                scale = _S_PER_UNIT.get(unit or name.casefold())
                layout = replace(
                    layout, time=column, clock=table.is_clock(column), s_per_time=scale
                )
        elif _COUNTER.fullmatch(name.casefold()):
            if counter_step(table.numbers(column)) and (name or layout.counter is None):
                layout = replace(layout, counter=column)
        elif is_signal(name):
            if len(table.numbers(column)):
                signals[column] = (name if uv_per(unit) else title, uv_per(unit) or 1.0)
            elif table.cells(column):
                _log.warning("%s: left out the column %r, which is not numbers.", table.path, title)
    if not signals:
        raise InputError(
            f"{table.path} has no column of EEG among {', '.join(table.header)}. "
            "Head each signal's column with its electrode, such as O1."
        )
    names, scales = zip(*signals.values(), strict=True)
    rate_hz = layout.rate_hz or (
        256.0 if tuple(map(str.upper, names[:4])) == _MUSE and layout.time is not None else None
    )
    return replace(
        layout, signals=tuple(signals), names=names, uv_per_value=scales, rate_hz=rate_hz
    )


def _by_board(table: Preview) -> Layout | None:
    """The OpenBCI GUI and BrainFlow: a counter, the signals, other sensors, and then the time."""
    epoch = next((c for c in range(5, table.width) if _is_epoch(table, c)), None)
    clock = next((c for c in range(5, table.width) if table.is_clock(c)), None)
    counter = table.numbers(0)
    numbered = np.array_equal(counter, np.arange(len(counter)))  # pandas puts its index in front
    first = int(numbered and epoch not in _BRAINFLOW_CHANNELS)
    if epoch and epoch - first in _BRAINFLOW_CHANNELS and (clock is None or clock > epoch):
        marked = epoch + 1 < table.width and epoch + 1 != clock
        layout = _board(table, _BRAINFLOW_CHANNELS[epoch - first], epoch)
        layout = replace(
            layout,
            signals=tuple(column + first for column in layout.signals),
            counter=first,
            markers=(epoch + 1,) if marked else (),
        )
    elif (
        re.search("OpenBCI|OBCI|EXG Channel", table.notes)
        or (counter_step(counter) and counter.max() <= 255 and (clock or _wraps(table)))
    ) and table.width > 4:
        end = min(column for column in (epoch, clock, table.width) if column is not None)
        time = epoch or clock
        layout = _board(
            table,
            _old_gui_channels(table, end - 1),
            # From the end, because a change of the Cyton's mode adds columns in mid-file.
            time=None if time is None else time - table.width,
            clock=epoch is None,
        )
    else:
        return None
    named = [c for c, name in enumerate(table.header) if _GUI_CHANNEL.fullmatch(name)]
    if named and len(table.header) == table.width:
        layout = replace(layout, signals=tuple(named), names=unnamed(len(named)))
    return layout


def _board(table: Preview, count: int, time: int | None, clock: bool = False) -> Layout:
    rate_hz = table.stated_rate_hz
    halved = count == 16 and counter_step(table.numbers(0)) == 2
    if time is None and (rate_hz is None or (halved and rate_hz == 250)):
        rate_hz = 125.0 if halved else 200.0 if count == 4 else 250.0
        _log.warning(
            "%s: taking its board's usual %g Hz; --rate overrides it.", table.path, rate_hz
        )
    return Layout(
        signals=tuple(range(1, count + 1)),
        names=unnamed(count),
        counter=0,
        time=time,
        clock=clock,
        rate_hz=rate_hz or _BOARD_RATES_HZ.get(count),
    )


def _old_gui_channels(table: Preview, values: int) -> int:
    """How many of the values after the counter are signal. The header may be absent or wrong."""
    fitting = [count for count in (16, 8, 4) if 0 <= values - count <= _MOST_AUX]
    match = re.search(r"Number of channels\D{0,5}(\d{1,3})", table.notes)
    stated = int(match[1]) if match else 0
    if stated in fitting or (0 < stated <= values and (not fitting or "Board" in table.notes)):
        return stated
    if not fitting:
        raise InputError(
            f"{table.path} has {values} values a row, which fits no OpenBCI board. "
            "Add a first row that names the columns."
        )
    count = 4 if 4 in fitting and table.stated_rate_hz == 200 and values != 8 else fitting[0]
    if stated:
        _log.warning("%s: its header says %d channels, but it has %d.", table.path, stated, count)
    return count


def _plain(table: Preview) -> Layout:
    """Bare numbers: all are signal, but for a first column that only counts or keeps time."""
    first = table.numbers(0)
    clock = table.is_clock(0)
    counts = bool(counter_step(first))
    times = clock or (not counts and len(first) > 20 and bool(np.all(np.diff(first) > 0)))
    columns = [c for c in range(counts or times, table.width) if len(table.numbers(c))]
    return Layout(
        signals=tuple(columns),
        names=unnamed(len(columns)),
        counter=0 if counts else None,
        time=0 if times else None,
        clock=clock,
        rate_hz=table.stated_rate_hz,
        widest=max(map(len, table.rows[:50])),
    )


def _is_epoch(table: Preview, column: int) -> bool:
    """Seconds or milliseconds since 1970. No signal comes near a thousand volts."""
    values = table.numbers(column)
    return bool(len(values) and np.median(values) > 9e8)


def _wraps(table: Preview) -> bool:
    return table.width in (8, 9, 12, 17, 20) and bool(np.any(np.diff(table.numbers(0)) < 0))
