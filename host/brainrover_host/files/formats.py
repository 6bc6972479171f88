"""Telling a file's format from its content, and handing it to that format's reader."""

import re
from importlib import import_module
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover_host.files.options import ReadingOptions
from brainrover_host.files.source import Saved, Source
from brainrover_host.files.unpacking import MAX_BYTES, unpacked

# How a file starts, and its reader in this package. A reader is imported only when it is needed,
# because MNE alone takes seconds. Anything else is tried as a table of text.
_READERS = {
    b"0       ": "edf:read_edf",
    b"\xffBIOSEMI": "edf:read_bdf",
    b"GDF ": "through_mne:read_gdf",
    b"\x00\x00\x00\x64\x00\x00\x00\x1f": "through_mne:read_fif",
    b"Brain Vision ": "through_mne:read_brainvision",
    b"BrainVision ": "through_mne:read_brainvision",
    b"XDF:": "xdf:read_xdf",
    b"\x89MCAP": "mcap_log:read_mcap",
    b"MATLAB 5": "matlab:read_matlab",
    b"\x93NUMPY": "matlab:read_numpy",
}
_TEXT = "text.table:read_text"
# Files of samples that have no mark of their own, so that only the header beside them tells.
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_AS_CSV = "Save its samples as CSV."
_AS_EDF = "Export it as EDF."
_FETCH = "Download the file itself"
# What people give that cannot be read: how it starts, or its suffix; what it is; and what to do.
_REFUSED: dict[tuple[bytes | str, ...], tuple[str, str]] = {
    (b"MATLAB 7.3",): ("a MATLAB 7.3 file", "Save it again with save(..., '-v7')."),
    (b"\x89HDF",): ("an HDF5 file", _AS_EDF),
    (b"\xd0\xcf\x11\xe0",): ("an Excel workbook", "Open it and save it as CSV."),
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): ("a Python pickle", _AS_CSV),
    (b"PAR1",): ("a Parquet table", _AS_CSV),
    (b"ARROW1",): ("a Feather table", _AS_CSV),
    (b"SQLite format",): ("an SQLite database", _AS_CSV),
    (b"RIFF", b"OggS", b"ID3\x03", b"ID3\x04"): ("a sound or video file", _AS_CSV),
    (b"\x89PNG", b"\xff\xd8\xff", b"%PDF"): ("a picture or a document", "Name the recording."),
    (b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd", b"PK\x03\x04", b"\x1f\x8b", ".tar", ".tgz"): (
        "an archive",
        "Unpack it, and name the recordings in it.",
    ),
    (b"version https://git-lfs",): ("a Git LFS pointer", f"{_FETCH}: git lfs pull."),
    (b"/annex/objects", b"../../.git/annex", b"../../../.git/annex"): (
        "a git-annex pointer",
        f"{_FETCH}: git annex get.",
    ),
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): ("a web page or XML", f"{_FETCH}."),
    (b"BCI2000V", b"HeaderLen="): ("a BCI2000 file", _AS_EDF),
    (b"Version 3.0", ".cnt"): ("a Neuroscan or ANT file", _AS_EDF),
    (".ov",): ("an OpenViBE stream", "Convert it to CSV or GDF with openvibe-convert."),
    (".muse",): ("a Muse protocol buffer", "Convert it to CSV with muse-player."),
    (".nedf",): ("a Neuroelectrics file", _AS_EDF),
    (".fdt",): ("the samples of an EEGLAB data set", "Put its .set file in the same folder."),
    (".eeg",): ("samples with no header", "Put its .vhdr file in the same folder."),
}


def is_run_log(path: Path) -> bool:
    return path.is_file() and _start(path).startswith(b"\x89MCAP")


def read_file(path: Path, options: ReadingOptions) -> Saved:
    try:
        path = _with_header(path)
        _check_size(path)
        with unpacked(path) as plain:
            source = Source(path, plain, options)
            module, _, function = _recognise(source).partition(":")
            return getattr(import_module(f"{__package__}.{module}"), function)(source)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from error
    except MemoryError as error:
        raise InputError(
            f"{path} does not fit in this computer's memory. Split it into shorter files."
        ) from error


def _with_header(path: Path) -> Path:
    header = _HEADERS.get(path.suffix.lower())
    return path.with_suffix(header) if header and path.with_suffix(header).is_file() else path


def _check_size(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a stream, not a file. Name a recording's file.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {MAX_BYTES >> 30} GB. Split it into shorter files."
        )


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(512).removeprefix(b"\xef\xbb\xbf")


def _recognise(source: Source) -> str:
    start = _start(source.plain)
    if not start:
        raise InputError(f"{source} is empty. Copy it again, or record again.")
    if start.startswith(b"0       ") and b"\n" in start[:256]:  # a padded table, not EDF
        return _TEXT
    if reader := next((r for magic, r in _READERS.items() if start.startswith(magic)), None):
        return reader
    if re.match(rb'\s*(\[\s*[\[{]|\{\s*"[^\n]*[^}\r]\r?(\n|$)|\{\s*\n)', start):
        raise InputError(f"{source} is JSON, which brainrover does not read. {_AS_CSV}")
    binary = any(byte < 9 for byte in start)
    suffix = ".tar" if start[257:262] == b"ustar" else source.path.suffix.lower()
    if binary and suffix == ".mat" and not start.startswith((b"MATLAB", b"\x89HDF")):
        return _READERS[b"MATLAB 5"]  # version 4 has no mark
    for marks, (what, remedy) in _REFUSED.items():
        starts = tuple(mark for mark in marks if isinstance(mark, bytes))
        if start.lstrip().startswith(starts) or (binary and suffix in marks):
            raise InputError(f"{source} is {what}, which brainrover does not read. {remedy}")
    return _TEXT
