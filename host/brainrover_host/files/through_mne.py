"""GDF, FIF and BrainVision, which MNE reads. It goes by a file's suffix, and we do not."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import mne

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover_host.files.channels import is_signal, trigger_markers
from brainrover_host.files.edf import without_filling
from brainrover_host.files.problems import library_reading, no_samples, warn_cut_short

_VOLTAGES = ("eeg", "eog", "emg", "ecg", "ecog", "seeg", "dbs")
_CUT_SHORT = re.compile("Invalid tag|does not match the file size|outside (the )?data range")
_COMPANIONS = {b"DataFile": ".eeg", b"MarkerFile": ".vmrk"}


def read_gdf(path: Path, _rate_hz: float | None) -> Recording:
    with _reading(path, "GDF"), _with_suffix(path, ".gdf") as named:
        return _recording(path, mne.io.read_raw_gdf(named))


def read_fif(path: Path, _rate_hz: float | None) -> Recording:
    with _reading(path, "FIF"), _with_suffix(path, ".fif") as named:
        return _recording(path, mne.io.read_raw_fif(named))


def read_brainvision(path: Path, _rate_hz: float | None) -> Recording:
    header = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    if b"Marker File" in header[:64]:
        raise InputError(f"{path} holds only BrainVision markers. Name the .vhdr file instead.")
    header = re.sub(
        rb"(?m)^(DataFile|MarkerFile)=([^\r\n]+)", lambda line: _located(path, line), header
    )
    with _reading(path, "BrainVision"), TemporaryDirectory() as folder:
        named = Path(folder) / "recording.vhdr"
        named.write_bytes(header)
        return _recording(path, mne.io.read_raw_brainvision(named, ignore_marker_types=True))


def _located(header: Path, line: re.Match[bytes]) -> bytes:
    """A header's line with the full path. People rename the three files, but not these lines."""
    stated = header.parent / Path(os.fsdecode(line[2].strip())).name
    for path in (stated, header.with_suffix(_COMPANIONS[line[1]])):
        if path.is_file():
            return line[1] + b"=" + os.fsencode(path.resolve())
    raise InputError(f"{header} needs {stated.name}, which is missing. Put it in the same folder.")


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[None]:
    """MNE logs to stdout, which is for results, so it may only raise warnings."""
    with library_reading(path, kind) as caught, mne.use_log_level("WARNING"):
        with mne.utils.catch_logging():
            yield
        if any(_CUT_SHORT.search(str(warning.message)) for warning in caught):
            warn_cut_short(path)


@contextmanager
def _with_suffix(path: Path, suffix: str) -> Iterator[Path]:
    if path.suffix == suffix:
        yield path
        return
    with TemporaryDirectory() as folder:
        yield shutil.copyfile(path, Path(folder) / f"recording{suffix}")


def _recording(path: Path, raw: mne.io.BaseRaw) -> Recording:
    kinds, rate_hz = raw.get_channel_types(), float(raw.info["sfreq"])
    rows = [n for n, kind in enumerate(kinds) if kind in _VOLTAGES and is_signal(raw.ch_names[n])]
    if not rows or not raw.n_times:
        raise no_samples(path)
    markers = [
        Marker(float(a["onset"] - raw.first_time), str(a["description"]), float(a["duration"]))
        for a in raw.annotations
    ]
    for row in (n for n, kind in enumerate(kinds) if kind == "stim"):
        markers += trigger_markers(raw.get_data([row])[0], rate_hz)
    uv = raw.get_data(rows)
    uv *= 1e6
    channels = tuple(raw.ch_names[row] for row in rows)
    return without_filling(Recording(str(path), uv, channels, rate_hz, tuple(markers)))
