"""GDF, FIF, EEGLAB and BrainVision, which MNE reads. It goes by a file's suffix, and we do not."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover_host.files.channels import held_markers, uv_per
from brainrover_host.files.columns import MARKING, MAYBE_SIGNAL, Role, described
from brainrover_host.files.edf import without_filling
from brainrover_host.files.problems import (
    library_reading,
    no_samples,
    not_continuous,
    warn_cut_short,
)
from brainrover_host.files.sifting import sift
from brainrover_host.files.source import Clock, Saved, Source

_VOLTAGES = ("eeg", "eog", "emg", "ecg", "ecog", "seeg", "dbs")
_CUT_SHORT = re.compile("Invalid tag|does not match the file size|outside (the )?data range")
_UNITS = {0: "V", -3: "mV", -6: "uV", -9: "nV"}
_GDF_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_COMPANIONS = {b"DataFile": ".eeg", b"MarkerFile": ".vmrk"}


def read_gdf(source: Source) -> Saved:
    with _reading(source, "GDF"), _with_suffix(source, ".gdf") as named:
        try:
            raw = mne.io.read_raw_gdf(named)
        except IndexError:  # version 1 may end with its samples, where MNE expects a table
            with _with_suffix(source, ".gdf", added=bytes(8)) as padded:
                return _gdf(source, mne.io.read_raw_gdf(padded))
        return _gdf(source, raw)


def _gdf(source: Source, raw: mne.io.BaseRaw) -> Saved:
    """MNE takes every unit that it does not know for volts, so the header's own are read here."""
    with source.plain.open("rb") as file:
        start = file.read(256)
        count = int.from_bytes(start[252:254], "little")
        fields = file.read(256 * count)[96 * count :]
    if start.startswith(b"GDF 1"):
        units = [fields[8 * n :][:8].decode("latin-1").strip(" \0") for n in range(count)]
    else:
        units = [
            _GDF_UNITS.get(code, "") for code in np.frombuffer(fields, "<u2", count, 6 * count)
        ]
    return _saved(source, raw, units, raw._raw_extras[0]["units"])


def read_fif(source: Source) -> Saved:
    with _reading(source, "FIF"), _with_suffix(source, ".fif") as named:
        try:
            raw = mne.io.read_raw_fif(named)
        except ValueError as error:
            if "No raw data" not in str(error):
                raise
            raise not_continuous(source, "a FIF file of epochs, averages or the like") from error
        return _saved(source, raw, ["V"] * len(raw.ch_names), np.ones(len(raw.ch_names)))


def read_eeglab(source: Source) -> Saved:
    with _reading(source, "EEGLAB"), _with_suffix(source, ".set", beside=".fdt") as named:
        try:
            raw = mne.io.read_raw_eeglab(named, preload=True)
        except FileNotFoundError as error:
            raise InputError(
                f"{source} needs its .fdt file, which is missing. Put it in the same folder."
            ) from error
        return _saved(source, raw, ["uV"] * len(raw.ch_names), np.full(len(raw.ch_names), 1e-6))


def read_brainvision(source: Source) -> Saved:
    header = source.plain.read_bytes().removeprefix(b"\xef\xbb\xbf")
    if b"Marker File" in header[:64]:
        raise InputError(f"{source} holds only BrainVision markers. Name the .vhdr file instead.")
    header = re.sub(
        rb"(?m)^(DataFile|MarkerFile)=([^\r\n]+)", lambda line: _located(source.path, line), header
    )
    with _reading(source, "BrainVision"), TemporaryDirectory() as folder:
        named = Path(folder) / "recording.vhdr"
        named.write_bytes(header)
        raw = mne.io.read_raw_brainvision(named, ignore_marker_types=True)
        volts = np.array([channel["range"] for channel in raw.info["chs"]])
        units = [_UNITS.get(round(np.log10(each)), "") for each in volts]
        return _saved(source, raw, units, volts)


def _located(header: Path, line: re.Match[bytes]) -> bytes:
    """A header's line with the full path. People rename the three files, but not these lines."""
    stated = header.parent / Path(os.fsdecode(line[2].strip())).name
    for path in (stated, header.with_suffix(_COMPANIONS[line[1]])):
        if path.is_file():
            return line[1] + b"=" + os.fsencode(path.resolve())
    raise InputError(f"{header} needs {stated.name}, which is missing. Put it in the same folder.")


@contextmanager
def _reading(source: Source, kind: str) -> Iterator[None]:
    """MNE logs to stdout, which is for results, so it may only raise warnings."""
    with library_reading(source, kind) as caught, mne.use_log_level("WARNING"):
        with mne.utils.catch_logging():
            yield
        if any(_CUT_SHORT.search(str(warning.message)) for warning in caught):
            warn_cut_short(source)


@contextmanager
def _with_suffix(
    source: Source, suffix: str, added: bytes = b"", beside: str = ""
) -> Iterator[Path]:
    """The file under a name that MNE accepts, with bytes `added`, and its companion `beside` it."""
    if source.plain.suffix == suffix and not added:
        yield source.plain
        return
    with TemporaryDirectory() as folder:
        named = Path(shutil.copyfile(source.plain, Path(folder) / f"recording{suffix}"))
        with named.open("ab") as file:
            file.write(added)
        if beside and source.path.with_suffix(beside).is_file():
            shutil.copyfile(source.path.with_suffix(beside), named.with_suffix(beside))
        yield named


def _saved(source: Source, raw: mne.io.BaseRaw, units: Sequence[str], volts: Floats) -> Saved:
    """`volts`: the factor by which MNE multiplied each channel's numbers."""
    if not raw.n_times:
        raise no_samples(source)
    rate_hz, columns = float(raw.info["sfreq"]), []
    found = described(source, raw.ch_names, [unit if uv_per(unit) else "" for unit in units])
    kinds, data = raw.get_channel_types(), raw.get_data()
    signal = _VOLTAGES if set(kinds) & set(_VOLTAGES) else ("misc",)  # MNE's kind by default
    for column, kind, values, factor in zip(found, kinds, data, volts, strict=True):
        role = column.role
        if kind == "stim":
            role = role if role in MARKING else Role.MARKERS
        else:
            if factor != 1:
                values /= factor
            if kind not in signal and role in MAYBE_SIGNAL and role is not Role.SIGNAL:
                role = Role.OTHER
        columns.append(replace(column, role=role, values=values))
    markers = [
        Marker(
            float(a["onset"] - raw.first_time),
            re.sub(r"^(-?\d+)\.0$", r"\1", str(a["description"])),  # EEGLAB's numbers
            float(np.nan_to_num(a["duration"])),
        )
        for a in raw.annotations
    ]
    sifted = sift(source, columns, bool(markers))
    for column in sifted.labels:
        markers += held_markers(column.labelled(), rate_hz)
    recording = Recording(
        str(source), sifted.uv(source, data), sifted.names, rate_hz, tuple(markers)
    )
    return Saved(without_filling(recording), sifted.stated_uv, Clock(first_sample=raw.first_samp))
