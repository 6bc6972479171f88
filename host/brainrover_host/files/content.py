"""What a column holds, judged by its values. A name such as O1 takes more to overrule."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brainrover.core.messages import Floats
from brainrover_host.files.columns import MAYBE_SIGNAL, Column, Role, Run
from brainrover_host.files.counters import counter_step
from brainrover_host.files.timeline import s_per_date

_LEAST_ROWS = 20  # fewer say nothing
_GLANCE = 1000  # rows in which most signals show what they are
_MOST_LABELS = 64
_FEW_VALUES = 6
_BOARD_CHANNELS = (4, 8, 16)


def judged(columns: Sequence[Column]) -> list[Column]:
    """Each column with the role that its name and its values agree on."""
    found = [c if (role := _role(c)) is c.role else replace(c, role=role) for c in columns]
    if not any(column.role in MAYBE_SIGNAL for column in found):  # test signals, such as ramps
        named = (Role.ELECTRODE, Role.CHANNEL)
        found = [was if was.role in named else now for was, now in zip(columns, found, strict=True)]
    return _with_dead_channels(_without_faint(found), columns)


def _role(column: Column) -> Role:
    if column.runs is not None:
        return _of_words(column.runs) if column.role is Role.UNKNOWN else column.role
    if column.role not in (Role.ELECTRODE, Role.CHANNEL, Role.UNKNOWN):
        return column.role
    first = column.values[0] if len(column.values) else 0
    if column.role is Role.ELECTRODE and first not in (0, 1) and abs(first) < 9e8:
        return column.role  # neither a pin nor a date
    glance = _finite(column.values[:_GLANCE])
    if len(glance) >= _LEAST_ROWS and _shape(glance) is None:
        return column.role
    values = _finite(column.values)
    shape = _shape(values) if len(values) else None
    if shape is None or (shape is Role.CONSTANT and column.role is not Role.UNKNOWN):
        return column.role
    if column.role is Role.ELECTRODE:
        is_pin = shape is Role.LIKE_LABELS and np.isin(values, (0, 1)).all()
        return shape if is_pin or (shape is Role.TIME and s_per_date(values)) else column.role
    return shape


def _shape(values: Floats) -> Role | None:
    """None for what could be a signal, which goes up and down from one sample to the next."""
    steps = np.diff(values)
    if values[-1] > 9e8 and s_per_date(values) and steps.sum() >= 0.5 * np.abs(steps).sum():
        return Role.TIME
    if len(values) < _LEAST_ROWS:
        return None
    moving = steps != 0
    if not moving.any():
        return Role.CONSTANT
    whole = not np.any(values % 1)
    if whole and counter_step(values) and np.ptp(values) > _FEW_VALUES:
        return Role.COUNTER
    # A channel that is railed for most of the time still has stretches in which every row moves.
    lively = np.sum(moving[:-3] & moving[1:-2] & moving[2:-1] & moving[3:]) > 0.2 * moving.sum()
    held = moving.mean() < 0.3 and not lively
    if held and np.mean(np.abs(values) == np.abs(values).max()) > 0.5 and abs(values).max() > 1e5:
        return Role.CONSTANT  # railed
    if whole and (held or np.ptp(values) < 100):
        codes = np.unique(values)
        if len(codes) <= (_MOST_LABELS if held else _FEW_VALUES) and np.abs(codes).max() < 1e5:
            return Role.LIKE_LABELS
    if np.sum(steps < 0) <= 0.02 * moving.sum() and moving.sum() >= _LEAST_ROWS / 2:
        return Role.OTHER if whole and np.median(steps[moving]) == 1 else Role.TIME
    return Role.OTHER if held else None


def _of_words(runs: Sequence[Run]) -> Role:
    words = {label for _, _, label in runs}
    if not words or words == {"0"}:
        return Role.CONSTANT
    return Role.LIKE_LABELS if len(words) <= _MOST_LABELS else Role.OTHER


def _without_faint(columns: list[Column]) -> list[Column]:
    """An accelerometer or a gyroscope that has no name stays within a few units, unlike EEG."""
    if not any(column.role is Role.UNKNOWN for column in columns):
        return columns
    glances = {c: _finite(c.values[:_GLANCE]) for c in columns if c.role in MAYBE_SIGNAL}
    sizes = {c: (v.std(), np.abs(v).max()) for c, v in glances.items() if len(v) >= _LEAST_ROWS}
    strong = [column for column, (spread, _) in sizes.items() if spread > 3]
    if not strong:
        return columns
    usual = np.median([sizes[column][0] for column in strong])
    faint = {
        column
        for column, (spread, top) in sizes.items()
        if column.role is Role.UNKNOWN and 0 < spread < min(0.5, usual / 10) and top < 12
        if column.is_named or column.number > strong[-1].number
    }
    return [replace(c, role=Role.OTHER) if c in faint else c for c in columns]


def _with_dead_channels(found: list[Column], given: Sequence[Column]) -> list[Column]:
    """A flat column among signals is a dead electrode. Without it, their names would shift."""
    live = [n for n, column in enumerate(found) if column.role in MAYBE_SIGNAL]
    flat = {
        n: float(np.median(_finite(column.values)))
        for n, column in enumerate(found)
        if column.role is Role.CONSTANT and given[n].role is Role.UNKNOWN and column.runs is None
    }
    if not live:
        kept = set(flat)
    elif any(found[n].role is not Role.UNKNOWN for n in live):
        kept = set()  # the signals are named as signals, and these are not
    else:
        kept = {n for n in flat if live[0] < n < live[-1]}
        before = live[0] - 1
        while before in flat and (flat[before] == 0 or _is_level(flat[before])):
            kept.add(before)
            before -= 1
        after = live[-1] + 1
        while after in flat and _is_level(flat[after]):
            kept.add(after)
            after += 1
        count = len(live) + len(kept)
        for inputs in _BOARD_CHANNELS if count not in _BOARD_CHANNELS else ():
            off = range(after, after + inputs - count)
            if all(flat.get(n) == 0 and not found[n].is_named for n in off):
                kept.update(off)  # a board's inputs that were switched off
    return [replace(c, role=Role.SIGNAL) if n in kept else c for n, c in enumerate(found)]


def _is_level(value: float) -> bool:
    """An amplifier's rail, and not a class's number or a battery's charge."""
    return abs(value) > 100


def _finite(values: Floats) -> Floats:
    known = np.isfinite(values)
    return values if known.all() else values[known]
