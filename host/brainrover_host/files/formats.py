"""Telling a file's format from its content, and handing it to that format's reader."""

from importlib import import_module
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording

MAX_BYTES = 16 << 30  # a day of the widest text, OpenBCI GUI with a Daisy, is about 5 GB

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
}
_TEXT = "text.table:read_text"
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # gzip; zip and .xlsx; .xls


def is_run_log(path: Path) -> bool:
    return _recognise(_with_header(path)).startswith("mcap_log:")


def read_file(path: Path, rate_hz: float | None) -> Recording:
    """As the file has it. `rate_hz` serves a format that may give no rate."""
    try:
        path = _with_header(path)
        module, _, function = _recognise(path).partition(":")
        return getattr(import_module(f"{__package__}.{module}"), function)(path, rate_hz)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from error
    except MemoryError as error:
        raise InputError(
            f"{path} does not fit in this computer's memory. Split it into shorter files."
        ) from error


def _with_header(path: Path) -> Path:
    """BrainVision's samples have no mark of their own, so only the header beside them tells."""
    if path.suffix.lower() in (".eeg", ".vmrk") and path.with_suffix(".vhdr").is_file():
        return path.with_suffix(".vhdr")
    return path


def _recognise(path: Path) -> str:
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a stream, not a file. Name a recording's file.")
    size = path.stat().st_size
    if not size:
        raise InputError(f"{path} is empty. Copy it again, or record again.")
    if size > MAX_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {MAX_BYTES >> 30} GB. Split it into shorter files."
        )
    with path.open("rb") as file:
        start = file.read(256).removeprefix(b"\xef\xbb\xbf")
    if start.startswith(_PACKED):
        raise InputError(
            f"{path} is an archive, a model or a spreadsheet's workbook, not a recording. "
            "Unpack it, or save it as CSV."
        )
    if start.startswith(b"0       ") and b"\n" in start:  # a table padded with spaces, not EDF
        return _TEXT
    known = (reader for magic, reader in _READERS.items() if start.startswith(magic))
    return next(known, _TEXT)
