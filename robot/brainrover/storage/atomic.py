"""Writes that leave either the old file or the whole new one, even after a power cut."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from brainrover.core.errors import InputError

_RETRIES_S = (0.01, 0.05, 0.2)


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Yield an empty scratch file beside `path`, which replaces `path` if the block succeeds."""
    scratch = path.parent / f".{path.name[:50]}.{secrets.token_hex(4)}.part"
    try:
        scratch.touch(mode, exist_ok=False)
        try:
            yield scratch
            _flush(scratch)
            _replace(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)
        if os.name == "posix":
            _flush(path.parent)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check that its folder exists, is writable and has free space."
        ) from error


def write_atomic(path: Path, data: bytes, mode: int = 0o666) -> None:
    with replacing(path, mode) as scratch:
        scratch.write_bytes(data)


def _replace(scratch: Path, path: Path) -> None:
    """Windows refuses for as long as a reader, or a virus scanner, has either file open."""
    for wait_s in _RETRIES_S:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(wait_s)
    scratch.replace(path)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
