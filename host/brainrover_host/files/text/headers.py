"""Formats that name their columns in a header of their own kind, and not in a first row."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

from brainrover_host.files.channels import tidy

_ATTRIBUTE = re.compile(r"""\s*@attribute\s+('[^']*'|"[^"]*"|[^\s{]+)\s*(\{?)""", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...] = ()
    line: int = 0  # the number of its last line
    nominal: tuple[int, ...] = ()  # the columns that it declares to hold classes


def own_header(lines: Sequence[tuple[int, str]]) -> Header | None:
    return _arff(lines) or _opensignals(lines) or _emotiv(lines)


def _arff(lines: Sequence[tuple[int, str]]) -> Header | None:
    end = next((number for number, line in lines if line.strip().casefold().startswith("@data")), 0)
    found = [m for number, line in lines if number < end and (m := _ATTRIBUTE.match(line))]
    nominal = tuple(column for column, match in enumerate(found) if match[2])
    return Header(tuple(tidy(m[1]).strip("'\"") for m in found), end, nominal) if found else None


def _opensignals(lines: Sequence[tuple[int, str]]) -> Header | None:
    """BITalino's. Its digital pins are called I1, O1 and so on, like electrodes."""
    for number, line in lines[:10]:
        if line.startswith("#") and '"column"' in line:
            try:
                devices = json.loads(line[line.index("{") : line.rindex("}") + 1]).values()
                names = tuple(
                    tidy(f"digital {name}" if re.fullmatch(r"[IO]\d|DI", name) else name)
                    for device in devices
                    for name in device["column"]
                )
            except (ValueError, LookupError, TypeError, RecursionError):
                return None
            return Header(names, number)
    return None


def _emotiv(lines: Sequence[tuple[int, str]]) -> Header | None:
    """TestBench's, in which one cell of the first line lists the columns."""
    match = lines and re.search(r"labels: ?(COUNTER [^,;\t\"]+)", lines[0][1])
    return Header(tuple(tidy(match[1]).split()), lines[0][0]) if match else None
