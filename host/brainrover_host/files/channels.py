"""What every format needs: the names and units of channels, and the labels of events."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from brainrover.core.messages import Marker
from brainrover.core.recording import channel_key

_UV_PER_UNIT = {
    **dict.fromkeys(("v", "volt", "volts"), 1e6),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), 1e3),
    **dict.fromkeys(("uv", "\N{GREEK SMALL LETTER MU}v", "microvolt", "microvolts"), 1.0),
    **dict.fromkeys(("nv", "nanovolt", "nanovolts"), 1e-3),
}


def uv_per(unit: str) -> float | None:
    """None for a unit that is not a voltage."""
    return _UV_PER_UNIT.get(unit.strip().casefold().removeprefix("â"))  # UTF-8 read as Latin-1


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
    """A numeric marker as a label that --events can name; "" for a blank."""
    return f"{code + 0.0:.12g}" if np.isfinite(code) else ""


def held_markers(labelled: Iterable[tuple[int, int, str]], rate_hz: float) -> list[Marker]:
    """From (first sample, how many, label). A label held over several samples has a duration."""
    return [
        Marker(start / rate_hz, label, count / rate_hz if count > 1 else 0.0)
        for start, count, label in labelled
        if label
    ]
