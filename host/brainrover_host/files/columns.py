"""A column of a table, or a channel of a file, and what its name says that it holds."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import channel_key
from brainrover_host.files.channels import code_label, tidy, uv_per
from brainrover_host.files.labels import listed
from brainrover_host.files.source import Source

Run = tuple[int, int, str]  # the first row, how many rows, and their label
_log = logging.getLogger(__name__)


class Role(Enum):
    SIGNAL = auto()  # for certain
    ELECTRODE = auto()  # named as one, such as O1
    CHANNEL = auto()  # named as one, such as ch3, or said to be a voltage
    UNKNOWN = auto()
    TIME = auto()
    COUNTER = auto()
    MARKERS = auto()  # 0 is no event
    CLASSES = auto()  # named as labels, so 0 may be one
    LABELS = auto()  # for certain, 0 included
    LIKE_LABELS = auto()
    CONSTANT = auto()
    OTHER = auto()


MAYBE_SIGNAL = (Role.SIGNAL, Role.ELECTRODE, Role.CHANNEL, Role.UNKNOWN)
MARKING = (Role.MARKERS, Role.CLASSES, Role.LABELS)


@dataclass(frozen=True, eq=False)
class Column:
    number: int  # from 1
    name: str
    role: Role
    values: Floats = field(default_factory=lambda: np.zeros(0))  # none if it was not read
    runs: Sequence[Run] | None = None  # if it was read as words
    scale: float | None = None  # µV or seconds for each number, if the file says

    @property
    def title(self) -> str:
        return tidy(self.name) or f"column {self.number}"

    @property
    def is_named(self) -> bool:
        """pandas heads columns that have no names with numbers."""
        return bool(self.name) and not self.name.isdigit()

    def labelled(self) -> Sequence[Run]:
        """Each run of one value, 0 included, but not those of blanks."""
        if self.runs is not None:
            return self.runs
        codes = self.values
        changes = (codes[1:] != codes[:-1]) & ~(np.isnan(codes[1:]) & np.isnan(codes[:-1]))
        edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(codes)]
        runs = ((a, b - a, code_label(codes[a])) for a, b in pairwise(edges) if b > a)
        return [run for run in runs if run[2]]


def _any_of(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_OF_EVENT = r"([ _.-]?(channel|id|code|type|name|value(int)?))?[ _]?\d*"
_SITE = r"(fp|af|ft|fc|tp|cp|po|cb|[ftcpoiamn])(z|\d\d?)h?"
_BAND = r"(low|high|mid)?(delta|theta|alpha|beta|gamma)(low|high)?"
# The first that matches the whole name decides.
_NAMES = {
    _any_of(rf"(labels?|class(es)?){_OF_EVENT}"): Role.CLASSES,
    _any_of(
        rf"(markers?|events?|trig(gers?)?|stim(ulus)?|sti|status|annotations?|cues?){_OF_EVENT}"
        r"|elements"
    ): Role.MARKERS,
    _any_of(
        r"(\w+[ _])?(t|ts|times?|time[ _]?stamps?|seconds|secs?|ms|millis|micros|datetime)(:.*)?"
        r"|sampletime"
    ): Role.TIME,
    _any_of(
        r"(sample|packet|package)s?([ _]?(index|num(ber)?|id|no|count(er)?))?"
        r"|index|idx|counter|cnt|n?seq|n|#|unnamed: 0"
    ): Role.COUNTER,
    _any_of(
        r"(acc(el\w*)?|gyro\w*|gyr|mag(net\w*)?|other|analog|digital|not used|unused|bat|resistance"
        r"|unnamed|ppg|temp(erature)?|valid(ation)?|epoch|trial|run|session|subject|duration|dt"
        r"|time(stamp)?s?|date|counter|event|sync|hsi|headbandon|sampl\w*[ _]?(rate|freq\w*))"
        r"([ _.:-].*|[xyz]|\d+)?|[agm][_ ]?[xyz]|roll|pitch|yaw|hr|bpm|spo2|gsr|eda"
        # EmotivPRO's bookkeeping, and its qualities, band powers, motion and other estimates.
        r"|(eeg\.)?(counter|interpolated|raw_?cq|battery\w*|marker_?(index|type|hardware))"
        r"|originaltimestamp|(cq|eq|pow|mot|pm|fe|mc)\..+|[ce]q_.+"
        rf"|(.*[\W_])?({_BAND}|battery|impedance|(poor)?(signal)?quality|poorsignal\w*|attention"
        r"|meditation|power|psd|fft|accel\w*|gyro\w*|optics|rssi)([\W_\d].*)?"
    ): Role.OTHER,
    _any_of(rf"((eeg|raw)[ ._:-]*)?{_SITE}\.*([ _-].*)?"): Role.ELECTRODE,
    _any_of(
        r"(.*[\W_])?(e[excmk]g|[hv]?eog|chan(nel)?|ch|electrode|aux|raw|ref|signal|e(?=\d))"
        r"([\W_\d].*)?"
    ): Role.CHANNEL,
}


@lru_cache(1024)
def role_by_name(name: str) -> Role:
    short = name[:100]  # no real name is longer, and the patterns stay quick
    return next((role for names, role in _NAMES.items() if names.fullmatch(short)), Role.UNKNOWN)


def described(source: Source, names: Sequence[str], units: Sequence[str]) -> list[Column]:
    """The channels of a file that gives each a name and, perhaps, a unit."""
    columns = []
    for number, (name, unit) in enumerate(zip(names, units, strict=True), 1):
        role, scale = role_by_name(name), uv_per(unit)
        if role in (Role.TIME, Role.COUNTER):
            role = Role.OTHER  # such a file keeps time by itself
        elif role is Role.UNKNOWN and scale:
            role = Role.CHANNEL
        columns.append(Column(number, name, role, scale=scale))
    signals = [column for column in columns if column.role in MAYBE_SIGNAL]
    foreign = [c for c in signals if c.scale is None and units[c.number - 1].strip()]
    if len(foreign) < len(signals):
        columns = [replace(c, role=Role.OTHER) if c in foreign else c for c in columns]
    elif foreign and source.options.uv_per_number is None:
        _log.warning(
            "%s: its unit is %r; the values are taken as µV. --unit or --scale says what they are.",
            *(source, units[foreign[0].number - 1]),
        )
    return as_told(source, columns)


def as_told(source: Source, columns: Sequence[Column]) -> list[Column]:
    """With the roles that the options give: the column of labels, and channels asked for."""
    options = source.options
    asked = {channel_key(name) for name in options.names or options.channels or ()} - {"-"}
    if asked and not asked <= {channel_key(column.name) for column in columns if column.is_named}:
        asked = set()
    labels = None
    if options.label_column is not None:
        labels = find_column(options.label_column, columns)
        if labels is None:
            raise InputError(
                f"{source} has no column {options.label_column!r} for --label-column; it has "
                f"{listed([column.title for column in columns])}. Give a name, or a number from 1."
            )
    told = {
        column: Role.SIGNAL for column in columns if asked and channel_key(column.name) in asked
    }
    if labels:  # it takes the place of any other
        told |= {column: Role.MARKERS for column in columns if column.role is Role.LABELS}
        told[labels] = Role.LABELS
    return [replace(c, role=told[c]) if c in told else c for c in columns]


def find_column(wanted: str, columns: Sequence[Column]) -> Column | None:
    """By its name, whatever the case; or else by its number."""
    name = tidy(wanted)
    keys = (
        lambda column: column.title == name,
        lambda column: column.title.casefold() == name.casefold(),
        lambda column: name in (str(column.number), f"column {column.number}"),
    )
    return next((column for key in keys for column in columns if key(column)), None)
