"""The most that robot.toml may hold, checked before it is parsed. A full one is about 15 kB."""

import re

from brainrover.core.errors import InputError

MAX_BYTES = 256 << 10
MAX_DEPTH = 16  # of brackets, and of the parts of a dotted key
MAX_KEYS = 2000  # with the tables, and the items of lists
MAX_WORD = 200  # characters in a key or a number

# A comment or a string of any kind. None needs its end, so that no text is scanned twice.
_TEXT = re.compile(
    r'''#[^\n]*|"""(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})?|"(?:[^"\\\n]|\\.)*+"?'''
    r"""|'''(?:[^']|'(?!''))*+(?:'{3,5})?|'[^'\n]*+'?""",
    re.DOTALL,
)


def check_size(size_bytes: int, name: object) -> None:
    if size_bytes > MAX_BYTES:
        raise _past(name, f"it is larger than {MAX_BYTES >> 10} kB")


def check_limits(text: str, name: str) -> None:
    check_size(len(text), name)
    bare = _TEXT.sub("", text)
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth = depth + 1 if bracket in "[{" else max(0, depth - 1)
        if depth > MAX_DEPTH:
            raise _past(name, f"it is nested more than {MAX_DEPTH} deep")
    pieces = re.split(r"[\[\]{}=,\n]", bare)
    if any(piece.count(".") >= MAX_DEPTH for piece in pieces):
        raise _past(name, f"a dotted key is nested more than {MAX_DEPTH} deep")
    if sum(map(bare.count, "=,[")) > MAX_KEYS:
        raise _past(name, f"it has more than {MAX_KEYS} keys and items")
    if any(len(word) > MAX_WORD for piece in pieces for word in piece.split()):
        raise _past(name, f"a key or a number is longer than {MAX_WORD} characters")


def _past(name: object, limit: str) -> InputError:
    return InputError(
        f"{name} is past a limit for settings: {limit}. Check that it is the right file, "
        "and keep only the settings that you change."
    )
