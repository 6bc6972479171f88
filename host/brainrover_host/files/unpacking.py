"""Compressed files, and the limit on how far anything may unpack."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from brainrover.core.errors import InputError
from brainrover_host.files.labels import listed
from brainrover_host.files.problems import library_reading, warn_cut_short

MAX_BYTES = 16 << 30  # a day of the widest text, OpenBCI GUI with a Daisy, is about 5 GB
MAX_RATIO = 100  # EEG packs to between a half and a twentieth of its size
FREE_BYTES = 16 << 20  # may unpack at any ratio
PIECE_BYTES = 1 << 16
_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open}
_ZIP = b"PK\x03\x04"
_OF_ZIP = {
    "manifest.sha256": "a brainrover model. `brainrover decode MODEL FILE` uses it",
    "xl/workbook.xml": "an Excel workbook. Open it and save it as CSV",
    "mimetype": "an OpenDocument file. Open it and save it as CSV",
}


def check_unpacked(where: object, packed_bytes: int, unpacked_bytes: int) -> None:
    """Called as unpacking goes on, so that a small file that never ends is soon stopped."""
    if unpacked_bytes > min(MAX_BYTES, FREE_BYTES + MAX_RATIO * packed_bytes):
        raise InputError(
            f"{where} unpacks to more than the limit of {MAX_RATIO} times its size, or "
            f"{MAX_BYTES >> 30} GB. If it is a recording, unpack it, or save it uncompressed."
        )


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or a scratch copy of the one file that is packed in it."""
    with path.open("rb") as file:
        start = file.read(8)
        if not start.startswith((_ZIP, *_STREAMS)):
            yield path
            return
        file.seek(0)
        with TemporaryDirectory() as folder:
            plain = Path(folder) / "unpacked"
            with plain.open("wb") as out:
                for piece in _pieces(path, file, start):
                    out.write(piece)
                    check_unpacked(path, file.tell(), out.tell())
            yield plain


def _pieces(path: Path, file: IO[bytes], start: bytes) -> Iterator[bytes]:
    with library_reading(path, "an archive", "Unpack it, or if it is a workbook, save it as CSV."):
        if start.startswith(_ZIP):
            stream = _only_member(path, zipfile.ZipFile(file))
        else:
            stream = next(open_ for mark, open_ in _STREAMS.items() if start.startswith(mark))(file)
        with stream:
            try:
                yield from iter(lambda: stream.read1(PIECE_BYTES), b"")
            except EOFError:
                warn_cut_short(path)


def _only_member(path: Path, archive: zipfile.ZipFile) -> Any:
    names = archive.namelist()
    if what := next((what for name, what in _OF_ZIP.items() if name in names), None):
        raise InputError(f"{path} is not a recording, but {what}.")
    files = [n for n in names if not n.endswith("/") and not Path(n).name.startswith(".")]
    if len(files) != 1:
        raise InputError(
            f"{path} is an archive of {len(files)} files ({listed(files)}). "
            "Unpack it, and name the recordings in it."
        )
    member = archive.getinfo(files[0])
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is not packed in the usual way")  # zipfile unpacks those unbounded
    check_unpacked(path, member.compress_size, member.file_size)
    return archive.open(member)
