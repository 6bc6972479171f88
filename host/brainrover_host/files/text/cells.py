"""From bytes to cells: encodings, separators, and the ways of writing numbers and times."""

import codecs
import csv
import logging
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from brainrover.core.errors import InputError

_COMMENT = re.compile(r'[ "]*(%|#(?!N/A|[A-Z/0]+[!?]|##))')  # but not a spreadsheet's #VALUE!
_TRIAL_LINES = 40
_MAX_LINE = 1 << 16
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Invisible characters go. A byte that is not UTF-8 is taken as Windows-1252: numbers read the same
# in every code page, so only a name could come out wrong, and `inspect` shows those.
_MENDED = {
    **dict.fromkeys(map(ord, "\0\x1a\ufeff\u200b\u200e\u200f\u2060")),
    **{0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)},
}
_TYPOGRAPHY = {**dict.fromkeys(map(ord, " \xa0\u202f\u2009'\u2019=")), 0x2212: "-", 0x2013: "-"}
_BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_NUMERIC = re.compile(r"[-+]?(\d+([.,]\d+)?\.?|[.,]\d+|\d{1,3}([.,]\d{3})+[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_CLOCK = re.compile(
    r"(?:(?:(\d{4})-(\d\d)-(\d\d)|[\d./-]{6,10})[ T]+)?"
    r"(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?)\s*(?:[AP]M|Z|[-+]\d\d:?\d\d)?"
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Dialect:
    separator: str | None  # None: any run of spaces
    thousands: str = ""  # the mark that groups digits, if any; otherwise either marks decimals

    def split(self, line: str) -> list[str]:
        """A line's cells, without the empty ones that a spreadsheet adds at its end."""
        cells = line.split(self.separator)
        if '"' in line and self.separator:
            cells = self._unquoted(line)
            if cells and not any(cells[1:]) and self.separator in cells[0] and " " in cells[0]:
                cells = cells[0].split(self.separator)  # a whole row, saved from one column
        while cells and not cells[-1].strip():
            cells.pop()
        return cells

    def number(self, cell: str) -> float:
        """NaN for a blank. Raises ValueError for anything else that is not a number."""
        if not self.thousands:
            try:
                return float(cell.replace(",", "."))  # nearly every cell, and quick
            except ValueError:
                pass
        text = cell.strip().strip('="').translate(_TYPOGRAPHY)
        if text.casefold() in _BLANKS:
            return math.nan
        if self.thousands and _GROUPED[self.thousands].fullmatch(text):
            text = text.replace(self.thousands, "")
        return float(text.replace(",", "."))

    def _unquoted(self, line: str) -> list[str]:
        separator = (self.separator or " ")[0]
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]


def read_lines(path: Path, warn: bool = False) -> Iterator[tuple[int, str]]:
    """Each line that holds something, with its number. `warn`: say if the code page is a guess."""
    encoding = _encoding(path)
    errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
    with path.open(encoding=encoding, errors=errors) as file:
        for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE), ""), 1):
            if not line.isascii() or "\0" in line or "\x1a" in line:
                if warn and re.search("[\udc80-\udcff]", line):
                    warn = False
                    _log.warning(
                        "%s: line %d is not UTF-8, so is read as Windows-1252. "
                        "If a name comes out garbled, save the file as UTF-8.",
                        *(path, number),
                    )
                line = line.translate(_MENDED)
            if len(line) == _MAX_LINE:
                raise on_its_side(path)
            if line.strip():
                yield number, line.rstrip("\n")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def is_numeric(cell: str) -> bool:
    """In any country's spelling."""
    text = cell.strip()
    return bool(
        _NUMERIC.fullmatch(text) or _NUMERIC.fullmatch(text.strip('="').translate(_TYPOGRAPHY))
    )


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.strip()))


def clock_seconds(cell: str) -> float:
    """`09:45:46.013`, perhaps after a date. Only an ISO date counts, as others are ambiguous."""
    match = _CLOCK.fullmatch(cell.strip())
    if not match:
        raise ValueError(f"{cell!r} is not a time")
    year, month, day, hours, minutes, seconds = match.groups()
    days = date(int(year), int(month), int(day)).toordinal() - 719_163 if year else 0
    minute = (days * 24 + int(hours or 0)) * 60 + int(minutes)
    return minute * 60 + float(seconds.replace(",", "."))


def find_dialect(path: Path, lines: Sequence[str]) -> Dialect:
    """The first separator that makes most of these lines rows of numbers."""
    for separator in ("\t", ";", "|", ", ", ",", None):
        split, some = Dialect(separator).split, lines[-_TRIAL_LINES:]
        numeric = sum(_is_row(split(line), separator) for line in some)
        if numeric and numeric >= 0.5 * sum(any(map(str.isdigit, line)) for line in some):
            marked = (c for line in lines for c in split(line) if "," in c or c.count(".") > 1)
            cells = [cell.strip() for cell in marked if is_numeric(cell)]
            return Dialect(separator, _thousands(path, cells))
    return Dialect(",")


def _is_row(cells: Sequence[str], separator: str | None) -> bool:
    values = [is_numeric(cell) or is_clock(cell) for cell in cells if cell.strip()]
    if separator == ", ":  # old GUIs wrote `0, 12,50, -3,25` where the locale has decimal commas
        return len(values) > 4 and all(values) and "," in cells[1]
    if separator is None:
        return bool(values) and all(values)
    return len(cells) > 1 and sum(values) >= max(1, len(values) / 3)


def _thousands(path: Path, cells: Sequence[str]) -> str:
    """Decided by the numbers that can be read only one way, such as `1.234,5` or `0,5`."""
    numbers = [cell.strip('="').translate(_TYPOGRAPHY) for cell in cells]
    for mark, grouped in _GROUPED.items():
        if any(n.count(",") + n.count(".") > 1 and grouped.fullmatch(n) for n in numbers):
            return mark
    commas = [number for number in numbers if "," in number]
    if commas and all(map(_GROUPED[","].fullmatch, commas)):
        raise InputError(
            f"{path} has numbers such as {commas[0]}, whose comma could mark decimals or "
            "thousands. Save it with decimal points and no thousands separators."
        )
    return ""


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, encoding in _BOMS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.9 * len(zeros) and start.count(0) < 0.6 * len(start):
            return encoding
    if start.rstrip(b"\0").count(0) > len(start) / 50:
        raise unknown_format(path)
    return "utf-8-sig"


def on_its_side(path: Path) -> InputError:
    return InputError(
        f"{path} has a line that is far too long to be one sample. "
        "Save the table with a row for each sample and a column for each channel."
    )


def unknown_format(path: Path) -> InputError:
    return InputError(
        f"{path} is not a recording that brainrover knows, or has no rows of numbers. It reads "
        "OpenBCI GUI and BrainFlow text, CSV, TSV, EDF, BDF, GDF, BrainVision, FIF, XDF and its "
        "own run logs."
    )
