"""Copying an image to a card and reading it back. Run as a module, it is the part under sudo."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from io import BufferedRandom
from pathlib import Path

from rich.console import Console
from rich.progress import track

from brainrover.core.errors import BrainroverError, InputError
from brainrover_host.image.partitions import read_table

_CHUNK_BYTES = 4 << 20


def image_size(image: Path) -> int:
    try:
        read_table(image, str(image))
        return image.stat().st_size
    except OSError as error:
        raise InputError(
            f"Cannot read {image}: {error.strerror}. Make it with `brainrover image BASE`."
        ) from error


def write_card(image: Path, device: Path) -> None:
    if os.access(device, os.R_OK | os.W_OK) or not shutil.which("sudo"):
        _copy(image, device)
        return
    print("Writing to a card needs root, so sudo may ask for your password.", file=sys.stderr)
    command = ["sudo", sys.executable, "-B", "-m", __name__, str(image.absolute()), str(device)]
    if subprocess.run(command).returncode:
        raise BrainroverError(f"{device} was not written.")


def _copy(image: Path, device: Path) -> None:
    try:
        # Linux refuses O_EXCL on a disk in use, and mounts nothing from one that is held so.
        with os.fdopen(os.open(device, os.O_RDWR | os.O_EXCL), "r+b") as card:
            for chunk in _chunks(image, "Writing"):
                card.write(chunk)
                _flush(card)
            if hasattr(os, "posix_fadvise"):  # read the card itself, not the kernel's copy of it
                os.posix_fadvise(card.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            card.seek(0)
            if any(card.read(len(chunk)) != chunk for chunk in _chunks(image, "Verifying")):
                raise BrainroverError(
                    f"{device} does not hold what was written. The card is worn out or is smaller "
                    "than it claims; use another."
                )
    except OSError as error:
        raise InputError(
            f"Cannot write {device}: {error.strerror}. Check that the card is in and not in use."
        ) from error


def _flush(card: BufferedRandom) -> None:
    """After each chunk, so that the progress shown is the card's. macOS's raw disk has no cache."""
    card.flush()
    if sys.platform != "darwin":
        os.fsync(card.fileno())


def _chunks(image: Path, doing: str) -> Iterator[bytes]:
    starts = range(0, image.stat().st_size, _CHUNK_BYTES)
    with image.open("rb") as file:
        for _ in track(starts, doing, console=Console(stderr=True)):
            yield file.read(_CHUNK_BYTES)


if __name__ == "__main__":
    try:
        _copy(Path(sys.argv[1]), Path(sys.argv[2]))
    except BrainroverError as failure:
        sys.exit(str(failure))
