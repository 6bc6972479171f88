"""Sorting a file's columns into signals, times and labels, and saying what is left out."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover_host.files.channels import unnamed
from brainrover_host.files.columns import MARKING, MAYBE_SIGNAL, Column, Role, Run
from brainrover_host.files.content import judged
from brainrover_host.files.counters import counter_step
from brainrover_host.files.labels import listed
from brainrover_host.files.source import Source

_NO_EVENT = {"0", "none", "null", "-"}
_JOINED = re.compile(r"\d+(:\d+)+")  # OpenViBE's events that fall on one sample
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Sifted:
    signals: Sequence[Column]
    times: Sequence[Column]
    counter: Column | None
    labels: Sequence[Column]  # the runs of each are its events

    @property
    def names(self) -> tuple[str, ...]:
        pairs = zip(self.signals, unnamed(len(self.signals)), strict=True)
        return tuple(column.name if column.is_named else number for column, number in pairs)

    @property
    def stated_uv(self) -> float | None:
        return self.signals[0].scale

    def uv(self, source: Source, held_in: Floats | None = None) -> Floats:
        """(channels, rows). If the columns are rows of `held_in`, in order, it is overwritten."""
        count = len(self.signals)
        uv = np.empty((count, len(self.signals[0].values))) if held_in is None else held_in[:count]
        for out, column in zip(uv, self.signals, strict=True):
            np.multiply(column.values, source.options.uv_per_number or column.scale or 1, out)
        return uv


def sift(
    source: Source, columns: Sequence[Column], has_events: bool = False, timed: bool = True
) -> Sifted:
    """`has_events`: the file holds events apart from its columns. `timed`: and its times."""
    columns = judged(columns)

    def having(*roles: Role) -> list[Column]:
        return [column for column in columns if column.role in roles]

    signals = having(*MAYBE_SIGNAL)
    if not signals:
        raise InputError(
            f"{source} has no column of EEG among {listed([c.title for c in columns])}. "
            "brainrover needs the raw signal, not band powers, events or other sensors. "
            "If one of these is EEG, head it with its electrode, such as O1, or give its name "
            "with --names."
        )
    counters = [c for c in having(Role.COUNTER) if counter_step(c.values[np.isfinite(c.values)])]
    counter = max(counters, key=lambda c: np.any(np.diff(c.values) != 1), default=None)
    labels, passed_over = _labels(source, having(*MARKING), having(Role.LIKE_LABELS), has_events)
    blank = [c for c in having(Role.CONSTANT) if c.runs is not None]
    unused = [c for c in having(Role.OTHER, Role.CONSTANT, Role.COUNTER) if c not in blank]
    unused = unused + having(Role.TIME) if timed else [c for c in unused if c not in counters]
    _tell(source, signals, unused, passed_over)
    return Sifted(signals, having(Role.TIME), counter, labels)


def _labels(
    source: Source, marking: list[Column], likely: list[Column], has_events: bool
) -> tuple[list[Column], list[Column]]:
    """The columns that give events, and those that look as if they could."""
    options = source.options
    if options.label_column is not None:
        chosen = next(column for column in marking if column.role is Role.LABELS)
        return [replace(chosen, runs=list(_apart(chosen.labelled())))], likely
    if options.events_files or options.labels:
        has_events = True
    found = [_with_events(source, column) for column in marking]
    found = [column for column in found if column.runs]
    varied = [c for c in likely if len({run[2] for run in c.labelled()}) > 1 or _is_sparse(c)]
    worded = [column for column in varied if column.runs is not None]
    if not (found or has_events) and len(best := worded or varied) == 1:
        _log.warning(
            "%s: %s looks like labels, and is read as such. --label-column names another.",
            *(source, best[0].title),
        )
        role = Role.LABELS if _is_held(best[0].labelled()) else Role.MARKERS
        found = [_with_events(source, replace(best[0], role=role))]
        likely = [column for column in likely if column is not best[0]]
    return found, likely


def _with_events(source: Source, column: Column) -> Column:
    """0 is no event, unless it is plainly a class, or --events names it."""
    runs = column.labelled()
    events = [run for run in runs if run[2].casefold() not in _NO_EVENT]
    if column.role is Role.LABELS or "0" in (source.options.events or ()):
        events = list(runs)
    elif column.role is Role.CLASSES and len(events) < len(runs) and _is_held(runs):
        if len({label for _, _, label in events}) <= 1:
            events = list(runs)
        elif not source.options.events:
            _log.warning(
                "%s: in %s, 0 is taken as no event. If it is a class, give --label-column %r.",
                *(source, column.title, column.title),
            )
    return replace(column, runs=list(_apart(events)))


def _is_held(runs: Sequence[Run]) -> bool:
    """Whether each label lasts, as a class does, and does not only mark a moment."""
    lengths = [rows for _, rows, label in runs if label.casefold() not in _NO_EVENT]
    return not lengths or bool(np.median(lengths) >= 10)


def _is_sparse(column: Column) -> bool:
    """One word, but not on every row."""
    runs = column.labelled()
    return len(runs) > 1 or any(row > 0 for row, _, _ in runs)


def _apart(runs: Sequence[Run]) -> Iterator[Run]:
    for row, rows, label in runs:
        for part in label.split(":") if _JOINED.fullmatch(label) else re.split("[;|]", label):
            yield row, rows, part.strip()


def _tell(
    source: Source, signals: list[Column], unused: list[Column], likely: list[Column]
) -> None:
    if unused:
        _log.warning(
            "%s: left out as not EEG: %s.", source, ", ".join(c.title for c in unused[:100])
        )
    for column in likely:
        _log.warning(
            "%s: left out %s, which looks like labels. To use them, give --label-column %s.",
            *(source, column.title, repr(column.title) if column.name else column.number),
        )
    odd = [c.title for c in signals if c.role is Role.UNKNOWN and c.is_named]
    if odd and any(column.role in (Role.ELECTRODE, Role.CHANNEL) for column in signals):
        _log.warning(
            "%s: read as EEG, though not named as electrodes: %s. --names leaves a channel out.",
            *(source, listed(odd)),
        )
