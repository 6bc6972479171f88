"""Recordings of every format, recognised by their content and not by their names."""

import math
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from brainrover.errors import InputError
from brainrover.recording import Recording, channel_key

MAX_BYTES = 16 << 30  # a day of the widest text, OpenBCI GUI with a Daisy, is about 5 GB
RATES_HZ = (10.0, 100_000.0)

# How a file starts, and its reader in this package. A reader is imported only when it is needed,
# because MNE alone takes seconds. Anything else is tried as a table of text.
_READERS = {
    b"0       ": "edf:read_edf",
    b"\xffBIOSEMI": "edf:read_bdf",
    b"GDF ": "through_mne:read_gdf",
    b"\x00\x00\x00\x64\x00\x00\x00\x1f": "through_mne:read_fif",
    b"Brain Vision ": "brainvision:read_brainvision",
    b"BrainVision ": "brainvision:read_brainvision",
    b"XDF:": "xdf:read_xdf",
    b"\x89MCAP": "mcap_log:read_mcap",
}


def read_recording(
    path: Path, names: Sequence[str] | None = None, rate_hz: float | None = None
) -> Recording:
    """Read a file of any known format. `names` and `rate_hz` override what it says."""
    if rate_hz is not None:
        _check_rate(rate_hz, "--rate is")
    try:
        module, _, function = _recognise(path).partition(":")
        recording: Recording = getattr(import_module(f"{__name__}.{module}"), function)(
            path, rate_hz
        )
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from error
    except MemoryError as error:
        raise InputError(
            f"{path} does not fit in this computer's memory. Split it into shorter files."
        ) from error
    if not recording.uv.size:
        raise InputError(f"{path} holds no samples. Record again, and check that data is flowing.")
    _check_rate(recording.rate_hz, f"{path} has a rate of")
    if rate_hz is not None and rate_hz != recording.rate_hz:
        recording = _at_rate(recording, rate_hz)
    recording = replace(recording, markers=tuple(sorted(recording.markers, key=lambda m: m.t)))
    return _named(recording, names) if names else recording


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
        start = file.read(64).removeprefix(b"\xef\xbb\xbf")
    known = (reader for magic, reader in _READERS.items() if start.startswith(magic))
    return next(known, "text:read_text")


def _check_rate(rate_hz: float, whose: str) -> None:
    low, high = RATES_HZ
    if not (math.isfinite(rate_hz) and low <= rate_hz <= high):
        raise InputError(
            f"{whose} {rate_hz:g} Hz, which cannot be EEG. "
            f"Give the samples a second with --rate, from {low:g} to {high:g}."
        )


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
