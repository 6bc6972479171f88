"""People's names for wearers, models and recordings, as the names of files."""

import re
import unicodedata

from brainrover.core.errors import InputError

MAX_LETTERS = 80  # in any script
_MAX_FILE_BYTES = 255
_ADDED = re.compile(r"(-\d{1,4})?\.(brm|mcap)$")  # by the robot, so it does not count


def escape(name: str) -> str:
    """Any text as one harmless file name, which `unquote` turns back."""
    if not name.strip() or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise InputError(f"{name!r} cannot be a name. Use some text, on one line.")
    if (letters := len(unicodedata.normalize("NFC", _ADDED.sub("", name)))) > MAX_LETTERS:
        raise InputError(
            f"{name!r} is too long for a name: it has {letters} letters. "
            f"Use at most {MAX_LETTERS} letters."
        )
    escaped = "".join(f"%{ord(c):02X}" if c in '%/\\:*?"<>|' else c for c in name)
    escaped = f"%2E{escaped[1:]}" if escaped.startswith(".") else escaped
    if (size := len(escaped.encode())) > _MAX_FILE_BYTES:
        raise InputError(
            f"{name!r} takes {size} bytes, and the disk allows {_MAX_FILE_BYTES} for a name. "
            "An emoji takes four: use fewer."
        )
    return escaped


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
