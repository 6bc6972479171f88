"""The order in which models and recordings were saved. Their dates do not tell it.

A Pi with no network starts at the date when it last shut down cleanly, so its dates can go back.
Each wearer's `order.json` numbers their files, from one count that all wearers share.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.storage.atomic import write_atomic

ORDER = "order.json"
FORMAT_VERSION = 1


def newest_first(paths: Iterable[Path]) -> list[Path]:
    """A file with no number came after the last one was given, or before any was."""
    paths = list(paths)
    known = {folder: _read(folder) for folder in {_wearer_folder(path) for path in paths}}

    def age(path: Path) -> tuple[float, int, str]:
        number = known[_wearer_folder(path)].get(_key(path), float("inf"))
        return number, path.stat().st_mtime_ns, path.name

    return sorted(paths, key=age, reverse=True)


def put_last(path: Path) -> None:
    """Number a file that is about to be saved, and before it any that have no number."""
    wearers = _wearer_folder(path).parent
    known = {folder: _read(folder) for folder in wearers.glob("*/")}
    latest = max((number for each in known.values() for number in each.values()), default=0)
    stored = [*wearers.glob("*/models/*.brm"), *wearers.glob("*/recordings/*.mcap")]
    unknown = [each for each in stored if _key(each) not in known[_wearer_folder(each)]]
    added = [*reversed(newest_first(unknown)), path]
    for number, each in enumerate(added, latest + 1):
        known[_wearer_folder(each)][_key(each)] = number
    for folder in {_wearer_folder(each) for each in added}:
        _write(folder, known[folder])


def keep_place(old: Path, new: Path) -> None:
    """Follow a file that was renamed."""
    numbers = _read(_wearer_folder(old))
    if _key(old) in numbers:
        numbers[_key(new)] = numbers.pop(_key(old))
        _write(_wearer_folder(old), numbers)


def _wearer_folder(path: Path) -> Path:
    return path.parent.parent


def _key(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"


def _read(folder: Path) -> dict[str, int]:
    """Nothing if it is missing or damaged: then the dates serve."""
    try:
        numbers = json.loads((folder / ORDER).read_bytes())["numbers"]
        return {key: number for key, number in numbers.items() if isinstance(number, int)}
    except (OSError, LookupError, TypeError, ValueError, AttributeError, RecursionError):
        return {}


def _write(folder: Path, numbers: dict[str, int]) -> None:
    with suppress(InputError):  # on a full disk the file itself matters more
        text = json.dumps({"format_version": FORMAT_VERSION, "numbers": numbers}, indent=1)
        write_atomic(folder / ORDER, text.encode())


def merge_order(source: Path, folder: Path) -> bool:
    """Take the numbers that a wearer's folder lacks from a copy of it. Returns whether any were."""
    own, theirs = _read(folder), _read(source)
    # They go before its own, since a new card's count began again at 1.
    shift = min(own.values(), default=0) - max(theirs.values(), default=0) - 1
    if (merged := {key: number + shift for key, number in theirs.items()} | own) != own:
        _write(folder, merged)
    return merged != own
