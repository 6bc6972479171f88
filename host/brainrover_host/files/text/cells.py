"""From bytes to cells: encodings, separators, and the ways of writing numbers and times."""

import codecs
import csv
import logging
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from brainrover.core.errors import InputError
from brainrover_host.files.channels import code_label, tidy
from brainrover_host.files.source import Source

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
_FULL_WIDTH = {0xFEE0 + ord(sign): sign for sign in "0123456789+-.,"}
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, " \xa0\u202f\u2009'\u2019=")),
    0x2212: "-",
    0x2013: "-",
} | _FULL_WIDTH
_BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "?"}
_NO_LABEL = {"", "nan", "n/a", "na", "#n/a", "?"}
_LIST = re.compile(r"\s*(\[.*\]|\([^()]*, [^()]*\))[,\s]*")
_BRACKETS = dict.fromkeys(map(ord, "[]()"))
_NUMERIC = re.compile(r"[-+]?(\d+([.,]\d+)?\.?|[.,]\d+|\d{1,3}([.,]\d{3})+[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN_CLOCK = re.compile(r" ?(\d\d):(\d\d):(\d\d\.\d+)")
_CLOCK = re.compile(
    r"((?:(\d{4})-(\d\d)-(\d\d)|[\d./-]{6,10}"
    r"|(?:\d\d?[ -][A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?,?)[ -]\d{2,4}),?[ T_]+)?"
    r"(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?)\s*(?:[AP]M|Z|[-+]\d\d:?\d\d)?"
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Dialect:
    separator: str | None  # None: any run of spaces
    thousands: str = ""  # the mark that groups digits, if any; otherwise either marks decimals
    bracketed: bool = False  # each row is a list, as Python prints it

    def split(self, line: str) -> list[str]:
        """A line's cells, without the empty ones that a spreadsheet adds at its end."""
        if self.bracketed:
            line = line.translate(_BRACKETS)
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

    def label(self, cell: str) -> str:
        """ "" for a blank. `2.0` is the label `2`."""
        if is_numeric(cell):
            with suppress(ValueError):
                return code_label(self.number(cell))
        text = tidy(cell).strip("'\"")
        return "" if text.casefold() in _NO_LABEL else text

    def _unquoted(self, line: str) -> list[str]:
        separator = (self.separator or " ")[0]
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]


def read_lines(source: Source, warn: bool = False) -> Iterator[tuple[int, str]]:
    """Each line that holds something, with its number. `warn`: say if the code page is a guess."""
    encoding = _encoding(source)
    errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
    with source.plain.open(encoding=encoding, errors=errors) as file:
        for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE), ""), 1):
            if not line.isascii() or "\0" in line or "\x1a" in line:
                line = line.rstrip("\udcff")  # the unused end of a file on an SD card
                if warn and re.search("[\udc80-\udcff]", line):
                    warn = False
                    _log.warning(
                        "%s: line %d is not UTF-8, so is read as Windows-1252. "
                        "If a name comes out garbled, save the file as UTF-8.",
                        *(source, number),
                    )
                line = line.translate(_MENDED)
            if len(line) == _MAX_LINE:
                raise on_its_side(source)
            if line.strip():
                yield number, line.rstrip("\n")


def is_comment(line: str) -> bool:
    return not line[:1].isdigit() and bool(_COMMENT.match(line))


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
    if plain := _PLAIN_CLOCK.fullmatch(cell):  # nearly every cell, and quick
        return (int(plain[1]) * 60 + int(plain[2])) * 60 + float(plain[3])
    match = _CLOCK.fullmatch(cell.strip())
    if not match:
        raise ValueError(f"{cell!r} is not a time")
    dated, year, month, day, hours, minutes, seconds = match.groups()
    if dated and not hours:  # a spreadsheet dropped the seconds
        hours, minutes, seconds = minutes, seconds.replace(",", ".").partition(".")[0], "0"
    days = date(int(year), int(month), int(day)).toordinal() - 719_163 if year else 0
    minute = (days * 24 + int(hours or 0)) * 60 + int(minutes)
    return minute * 60 + float(seconds.replace(",", "."))


def find_dialect(source: Source, lines: Sequence[str]) -> Dialect:
    """The first separator that makes most of these lines rows of numbers."""
    some = lines[-_TRIAL_LINES:]
    bracketed = sum(bool(_LIST.fullmatch(line)) for line in some) > len(some) / 2
    for separator in ("\t", ";", "|", ", ", ",", None):
        dialect = Dialect(separator, bracketed=bracketed)
        numeric = sum(_is_row(dialect.split(line), separator) for line in some)
        if numeric and numeric >= 0.5 * sum(any(map(str.isdigit, line)) for line in some):
            return replace(dialect, thousands=find_thousands(source, dialect, lines))
    return Dialect(",")


def _is_row(cells: Sequence[str], separator: str | None) -> bool:
    values = [is_numeric(cell) or is_clock(cell) for cell in cells if cell.strip()]
    if separator == ", ":  # old GUIs wrote `0, 12,50, -3,25` where the locale has decimal commas
        return len(values) > 4 and all(values) and "," in cells[1]
    if separator is None:
        return (
            bool(values)
            and values[0]
            and sum(values) >= max(len(values) - 1, len(values) / 2 + 0.5)
        )
    return len(cells) > 1 and sum(values) >= max(1, len(values) / 3)


def find_thousands(source: Source, dialect: Dialect, lines: Sequence[str]) -> str:
    """Decided by the numbers that can be read only one way, such as `1.234,5` or `0,5`."""
    marked = (c for line in lines for c in dialect.split(line) if "," in c or c.count(".") > 1)
    numbers = [c.strip().strip('="').translate(_TYPOGRAPHY) for c in marked if is_numeric(c)]
    for mark, grouped in _GROUPED.items():
        if any(n.count(",") + n.count(".") > 1 and grouped.fullmatch(n) for n in numbers):
            return mark
    commas = [number for number in numbers if "," in number]
    if commas and all(map(_GROUPED[","].fullmatch, commas)):
        raise InputError(
            f"{source} has numbers such as {commas[0]}, whose comma could mark decimals or "
            "thousands. Save it with decimal points and no thousands separators."
        )
    return ""


def _encoding(source: Source) -> str:
    with source.plain.open("rb") as file:
        start = file.read(4096)
    for mark, encoding in _BOMS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.9 * len(zeros) and start.count(0) < 0.6 * len(start):
            return encoding
    if start.rstrip(b"\0").count(0) > len(start) / 50:
        raise unknown_format(source)
    return "utf-8-sig"


def on_its_side(source: Source) -> InputError:
    return InputError(
        f"{source} has a line that is far too long to be one sample. "
        "Save the table with a row for each sample and a column for each channel."
    )


def unknown_format(source: Source) -> InputError:
    return InputError(
        f"{source} is not a recording that brainrover knows, or has no rows of numbers. It reads "
        "OpenBCI and BrainFlow text, CSV, TSV, ARFF, EDF, BDF, GDF, BrainVision, EEGLAB, MATLAB, "
        "NumPy, FIF, XDF and its own run logs."
    )
