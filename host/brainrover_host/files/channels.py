"""What every format needs: telling signal channels from the rest, their units, and their events."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import channel_key

MARKERS = re.compile(
    r"(markers?|events?|trig(gers?)?|stim(ulus)?|sti|status|labels?|class|annotations?|cues?)"
    r"([ _.-]?(channel|id|code|type|name|value(int)?))?[ _]?\d*",
    re.IGNORECASE,
)
_NOT_SIGNAL = re.compile(
    r"(acc(el\w*)?|gyro\w*|mag(net\w*)?|other|analog|digital|not used|unused|battery|resistance"
    r"|impedance|unnamed|ppg|temp(erature)?|validation|epoch|trial|run|session|subject|duration"
    r"|time(stamp)?s?|date|counter|event)([ _.:-].*|[xyz]|\d+)?",
    re.IGNORECASE,
)
# EmotivPRO's bookkeeping, and its qualities, band powers, motion and other estimates.
_EMOTIV = re.compile(
    r"(eeg\.)?(counter|interpolated|raw_?cq|battery\w*|marker_?(index|type|hardware))"
    r"|originaltimestamp|(cq|eq|pow|mot|pm|fe|mc)\..+|[ce]q_.+",
    re.IGNORECASE,
)
_UV_PER_UNIT = {
    **dict.fromkeys(("v", "volt", "volts"), 1e6),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), 1e3),
    **dict.fromkeys(("uv", "\N{GREEK SMALL LETTER MU}v", "microvolt", "microvolts"), 1.0),
    **dict.fromkeys(("nv", "nanovolt", "nanovolts"), 1e-3),
}
_log = logging.getLogger(__name__)


def uv_per(unit: str) -> float | None:
    """None for a unit that is not a voltage."""
    return _UV_PER_UNIT.get(unit.strip().casefold().removeprefix("â"))  # UTF-8 read as Latin-1


def is_signal(name: str) -> bool:
    return not any(other.fullmatch(name) for other in (_NOT_SIGNAL, _EMOTIV, MARKERS))


def signal_scales(where: str, names: Sequence[str], units: Sequence[str]) -> dict[int, float]:
    """The signal channels' rows, each with its factor to microvolts. No unit means microvolts."""
    rows = [row for row, name in enumerate(names) if is_signal(name)]
    scales = {row: uv_per(units[row]) if units[row].strip() else 1.0 for row in rows}
    voltages = {row: scale for row, scale in scales.items() if scale}
    if rows and not voltages:
        _log.warning("%s: its unit is %r; the values are taken as µV.", where, units[rows[0]])
        return dict.fromkeys(rows, 1.0)
    return voltages


def unnamed(count: int) -> tuple[str, ...]:
    """Numbered from 1, like the inputs of a board."""
    return tuple(f"ch{number}" for number in range(1, count + 1))


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Without padding, and with a number on any repeat, so that each channel can be picked."""
    seen: Counter[str] = Counter()
    result = []
    for given, fallback in zip(names, unnamed(len(names)), strict=True):
        name = tidy(given).strip(".") or fallback
        seen[channel_key(name)] += 1
        count = seen[channel_key(name)]
        result.append(name if count == 1 else f"{name}-{count}")
    return tuple(result)


def tidy(text: str) -> str:
    """Single spaces, accents in one form, and nothing that could steer a terminal."""
    text = unicodedata.normalize("NFC", re.sub(r"\x1b\[[\d;]*m", "", text))
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def code_label(code: float) -> str:
    """A numeric marker as a label that --events can name; "" for zero, which means no event."""
    return f"{code:.12g}" if code and np.isfinite(code) else ""


def held_markers(labelled: Iterable[tuple[int, int, str]], rate_hz: float) -> list[Marker]:
    """From (first sample, how many, label). A label held over several samples has a duration."""
    return [
        Marker(start / rate_hz, label, count / rate_hz if count > 1 else 0.0)
        for start, count, label in labelled
        if label
    ]


def trigger_markers(codes: Floats, rate_hz: float) -> list[Marker]:
    """The events of a trigger channel."""
    edges = [0, *(np.flatnonzero(np.diff(np.nan_to_num(codes))) + 1).tolist(), len(codes)]
    runs = ((a, b - a, code_label(codes[a])) for a, b in pairwise(edges) if b > a)
    return held_markers(runs, rate_hz)
