"""Recordings of every format, recognised by their content and not by their names."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from brainrover.eeg.gaps import bridge_gaps
from brainrover.errors import InputError
from brainrover.recording import Recording, channel_key
from brainrover_host.files.channels import distinct, tidy
from brainrover_host.files.problems import check_rate, no_samples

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
_log = logging.getLogger(__name__)


def read_recording(
    path: Path, names: Sequence[str] | None = None, rate_hz: float | None = None
) -> Recording:
    """Read a file of any known format. `names` and `rate_hz` override what it says."""
    return bridged(read_unbridged(path, names, rate_hz))


def read_unbridged(
    path: Path, names: Sequence[str] | None = None, rate_hz: float | None = None
) -> Recording:
    """Only what was recorded: even the shortest gap is NaN."""
    if rate_hz is not None:
        check_rate(rate_hz, "--rate is")
    recording = _read(path, rate_hz)
    if not recording.uv.size or np.isnan(recording.uv).all():
        raise no_samples(path)
    if rate_hz is not None and rate_hz != recording.rate_hz:
        recording = _at_rate(recording, rate_hz)
    check_rate(recording.rate_hz, f"{path} has a rate of")
    markers = (replace(m, label=tidy(m.label)) for m in recording.markers)
    recording = replace(
        recording,
        channels=distinct(recording.channels),
        markers=tuple(sorted((m for m in markers if m.label), key=lambda m: m.t)),
    )
    return _with_losses(_named(recording, names) if names else recording)


def bridged(recording: Recording) -> Recording:
    """With short gaps bridged, as the robot bridges them live."""
    if not recording.lost_samples:
        return recording
    return replace(recording, uv=bridge_gaps(recording.uv, recording.rate_hz))


def is_run_log(path: Path) -> bool:
    return _recognise(_with_header(path)).startswith("mcap_log:")


def _read(path: Path, rate_hz: float | None) -> Recording:
    try:
        path = _with_header(path)
        module, _, function = _recognise(path).partition(":")
        return getattr(import_module(f"{__name__}.{module}"), function)(path, rate_hz)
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


def _with_losses(recording: Recording) -> Recording:
    """Count and report what is missing. A channel with no values at all is left out."""
    missing = np.isnan(recording.uv)
    empty = missing.all(axis=1)
    if empty.all():
        raise no_samples(recording.name)
    if empty.any():
        names = np.array(recording.channels)
        _log.warning("%s: no values for %s; left out.", recording.name, ", ".join(names[empty]))
        recording = recording.pick(names[~empty].tolist())
    lost = max(recording.lost_samples, int(missing[~empty].any(axis=0).sum()))
    if lost:
        _log.warning(
            "%s: %d %s missing (%.2f s), from lost packets, pauses or damage.",
            *(recording.name, lost, "sample is" if lost == 1 else "samples are"),
            lost / recording.rate_hz,
        )
    return replace(recording, lost_samples=lost)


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


def _at_rate(recording: Recording, rate_hz: float) -> Recording:
    """Each marker stays with its sample."""
    scale = recording.rate_hz / rate_hz
    markers = (
        replace(m, t=m.t * scale, duration_s=m.duration_s * scale) for m in recording.markers
    )
    return replace(recording, rate_hz=rate_hz, markers=tuple(markers))


def _named(recording: Recording, names: Sequence[str]) -> Recording:
    """Name the channels in order. Those named `-`, and those after the last name, are dropped."""
    rows = [row for row, name in enumerate(names) if name != "-"]
    kept = tuple(names[row] for row in rows)
    if not kept:
        raise InputError("--names leaves no channel. Name at least one, as in --names O1,O2.")
    # One --names serves every file of a command, so it must not shuffle a file that is named.
    if set(map(channel_key, kept)) <= set(map(channel_key, recording.channels)):
        return recording.pick(kept)
    if len(names) > len(recording.channels):
        raise InputError(
            f"--names gives {len(names)} names, but {recording.name} has "
            f"{len(recording.channels)} channels. Give one name for each, in order."
        )
    return replace(recording, uv=recording.uv[rows], channels=kept)
