"""What a Cyton writes to its SD card: a counter and raw counts, in hexadecimal."""

import logging
import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from brainrover.core.errors import InputError
from brainrover_host.files.assembly import Table
from brainrover_host.files.columns import Column, Role, as_told
from brainrover_host.files.problems import no_samples
from brainrover_host.files.source import Source
from brainrover_host.files.text.cells import read_lines

_UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)  # a reference of 4.5 V, at the gain that it starts with
_RATE_HZ = 250.0  # with a Daisy too: only the radio halves it
_ROW = re.compile(r"([0-9A-F]{2})((?:,[0-9A-F]{6}){8}(?:(?:,[0-9A-F]{6}){8})?)(,[0-9A-F]{4}){0,3}")
_NUMBER = re.compile(r"[0-9A-F]{4,8}")
_log = logging.getLogger(__name__)


def is_sd_card(source: Source) -> bool:
    lines = [_plain(line) for _, line in islice(read_lines(source), 30)]
    rows = sum(bool(_ROW.fullmatch(line)) for line in lines)
    return rows > 0 and any(line.startswith("%ST") or re.search(",[A-F]", line) for line in lines)


def read_sd_card(source: Source) -> Table:
    counts, counter, width, note, skipped = bytearray(), array("d"), 0, "", list[int]()
    notes: list[tuple[int, str, int]] = []  # the row, the note, and the number below it
    for number, text in _lines(source):
        line = _plain(text)
        row = _ROW.fullmatch(line)
        if row and len(row[2]) == (width := width or len(row[2])):
            counter.append(int(row[1], 16))
            counts += bytes.fromhex(row[2].replace(",", ""))
        elif line.startswith("%"):
            note = line
            if note.startswith("%MINWRITE"):
                break  # the rest is the card's own timing, and then what was on it before
        elif note and _NUMBER.fullmatch(line):
            notes.append((len(counter), note, int(line, 16)))
        elif counter and line and line.isascii() and line.isprintable():
            skipped.append(number)
    _check(source, len(counter), skipped)
    rate_hz = next((float(hz) for _, note, hz in notes if note.startswith("%SAMPLINGF")), _RATE_HZ)
    triples = np.frombuffer(counts, np.uint8).reshape(len(counter), -1, 3).T
    values = triples[0].view(np.int8) * 65536.0 + triples[1] * 256.0 + triples[2]
    columns = [
        Column(1, "", Role.COUNTER, _with_pauses(np.frombuffer(counter), notes, rate_hz)),
        *(Column(n, "", Role.SIGNAL, row, scale=_UV_PER_COUNT) for n, row in enumerate(values, 2)),
    ]
    return Table(as_told(source, columns), rate_hz)


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """The board claims the whole file first, so what follows its rows may be anything."""
    with suppress(InputError):  # a line with no end
        yield from read_lines(source)


def _plain(line: str) -> str:
    """As the board wrote it, whatever an editor did to its quotes and separators."""
    line = line.upper().replace('"', "").replace(" ", "")
    return line.replace(";", ",").replace("\t", ",").replace("|", ",").rstrip(",")


def _with_pauses(
    counter: np.ndarray, notes: list[tuple[int, str, int]], rate_hz: float
) -> np.ndarray:
    """A counter that never goes round, and that runs on while the board was stopped."""
    rises = np.diff(counter, prepend=counter[0] - 1) % 256
    stopped_ms = None
    for row, note, time_ms in notes:
        if note.startswith("%STOP"):
            stopped_ms = time_ms
        elif note.startswith("%START") and 0 < row < len(rises):
            pause_ms = 1000 if stopped_ms is None else max(0, time_ms - stopped_ms)
            rises[row] = 1 + round(pause_ms * rate_hz / 1000)
    return np.cumsum(rises) + 256


def _check(source: Source, rows: int, skipped: list[int]) -> None:
    if not rows:
        raise no_samples(source)
    if len(skipped) > max(3, rows / 20):
        raise InputError(
            f"{source} is a Cyton's SD card file, but {len(skipped)} rows are damaged, from line "
            f"{skipped[0]}. A spreadsheet changes its numbers: copy it from the card again."
        )
    if skipped:
        _log.warning(
            "%s: left out %d unreadable rows, from line %d.", source, len(skipped), skipped[0]
        )
    if source.options.uv_per_number is None:
        _log.warning(
            "%s: an SD card file does not give the Cyton's gain, so the usual 24 is taken. "
            "For another, give --scale with %.4f divided by the gain.",
            *(source, 24 * _UV_PER_COUNT),
        )
