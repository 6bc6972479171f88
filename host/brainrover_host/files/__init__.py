"""A recording of any format, with its channels named, its events in order and its gaps counted."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording, channel_key
from brainrover.eeg.gaps import bridge_gaps
from brainrover_host.files.channels import distinct, tidy
from brainrover_host.files.events_file import find_event_table, with_table
from brainrover_host.files.formats import is_run_log, read_file
from brainrover_host.files.labels import (
    as_one_class,
    classes_of_files,
    renamed,
    with_plain_cues,
)
from brainrover_host.files.options import ReadingOptions as ReadingOptions
from brainrover_host.files.problems import check_rate, no_samples
from brainrover_host.files.units import with_unit_checked

_log = logging.getLogger(__name__)


def read_files(paths: Sequence[Path], options: ReadingOptions) -> list[Recording]:
    """Recordings of any known format, ready to train on or decode. Warnings go to the log."""
    return [with_plain_cues(bridged(recording)) for recording in read_as_saved(paths, options)]


def read_as_saved(paths: Sequence[Path], options: ReadingOptions) -> list[Recording]:
    """Only what was recorded: even the shortest gap is NaN, and labels keep their capitals."""
    classes = classes_of_files(paths, options.labels)
    if options.events_files and len(options.events_files) != len(paths):
        raise InputError(
            f"There are {len(paths)} recordings, but --events-file names "
            f"{len(options.events_files)}. Give it once for each recording, in the same order."
        )
    recordings = []
    for number, (path, label) in enumerate(zip(paths, classes, strict=True)):
        events_file = options.events_files[number] if options.events_files else None
        recording = _read_one(path, options, events_file)
        if options.channels:
            recording = pick_channels(recording, options.channels)
        if options.labels and not (label or recording.markers):
            _log.warning("%s matches no --label and has no events, so it has no class.", path)
        recordings.append(as_one_class(recording, label) if label else recording)
    if not options.events:
        return recordings
    return renamed(recordings, {**{c: c for c in classes if c}, **options.events})


def read_recording(
    path: Path, names: Sequence[str] | None = None, rate_hz: float | None = None
) -> Recording:
    """One file. `names` and `rate_hz` override what it says."""
    return bridged(read_unbridged(path, names, rate_hz))


def read_unbridged(
    path: Path, names: Sequence[str] | None = None, rate_hz: float | None = None
) -> Recording:
    return read_as_saved([path], ReadingOptions(names=names, rate_hz=rate_hz))[0]


def pick_channels(recording: Recording, channels: Sequence[str]) -> Recording:
    """`Recording.pick`, with the option that mends a missing channel in its message."""
    try:
        return recording.pick(channels)
    except InputError as error:
        raise InputError(f"{error} --names gives a file's channels their names.") from error


def _read_one(path: Path, options: ReadingOptions, events_file: Path | None) -> Recording:
    table = find_event_table(path, events_file, options.label_column)
    if table and table.has_label_column:
        options = replace(options, label_column=None)
    elif table and options.label_column is not None and not events_file:
        table = None  # the recording's own column is asked for
    saved = read_file(path, options)
    recording, rate_hz = saved.recording, options.rate_hz
    if not recording.uv.size:
        raise no_samples(path)
    if rate_hz is not None and rate_hz != recording.rate_hz:
        recording = _at_rate(recording, rate_hz)
    check_rate(recording.rate_hz, f"{path} has a rate of")
    markers = [replace(m, label=tidy(m.label)) for m in recording.markers]
    if table:
        markers = with_table(markers, table, recording, saved.clock, options, not events_file)
    recording = replace(
        recording,
        channels=distinct(recording.channels),
        markers=tuple(sorted((m for m in markers if m.label), key=lambda m: m.t)),
    )
    recording = _with_losses(_named(recording, options.names) if options.names else recording)
    if options.uv_per_number is None and not is_run_log(path):
        recording = with_unit_checked(recording, saved.stated_uv)
    return recording


def bridged(recording: Recording) -> Recording:
    """With short gaps bridged, as the robot bridges them live."""
    if not recording.lost_samples:
        return recording
    return replace(recording, uv=bridge_gaps(recording.uv, recording.rate_hz))


def _with_losses(recording: Recording) -> Recording:
    """Count and report what is missing. A channel with no values at all is left out."""
    if not (recording.lost_samples or np.isnan(recording.uv.min())):
        return recording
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
    if rows[-1] >= len(recording.channels):
        raise InputError(
            f"--names gives {len(names)} names, but {recording.name} has "
            f"{len(recording.channels)} channels. Give one name for each, in order."
        )
    return replace(recording, uv=recording.uv[rows], channels=kept)
