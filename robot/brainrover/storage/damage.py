"""The small files of the data folder, which a power cut or an editor can leave full of garbage."""

import logging
import secrets
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.storage.atomic import write_atomic

_MAX_TOKEN_BYTES = 1024
_log = logging.getLogger(__name__)


def set_aside(path: Path, instead: str) -> str:
    """Keep a damaged file under another name. Returns what was done, in words."""
    aside = path.with_name(f"{path.name}.damaged")
    try:
        path.replace(aside)
    except OSError as error:
        raise InputError(
            f"{path} is damaged, and cannot be moved aside: {error.strerror}. Remove it."
        ) from error
    done = f"The file {path.name} was damaged, and is now {aside.name}. {instead}"
    _log.warning("%s", done)
    return done


def keep_token(path: Path) -> tuple[str, str]:
    """The token in the file, or else a new one; and what was done about damage, if any."""
    token, done = _read_token(path), ""
    if not token:
        if token is not None:
            done = set_aside(path, "A new token was made: `brainrover-robot link` shows it.")
        token = secrets.token_urlsafe(24)
        write_atomic(path, token.encode(), 0o600)
    return token, done


def _read_token(path: Path) -> str | None:
    """None if there is no file, and "" if it holds no token."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_TOKEN_BYTES + 1)
        token = data.decode("utf-8-sig").strip()
    except FileNotFoundError:
        return None
    except (IsADirectoryError, UnicodeDecodeError):
        return ""
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Run this as the robot's user."
        ) from error
    return token if token.isprintable() and len(data) <= _MAX_TOKEN_BYTES else ""
