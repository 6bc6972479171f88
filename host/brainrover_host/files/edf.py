"""EDF and BDF, with or without annotations."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover_host.files import timeline
from brainrover_host.files.channels import held_markers
from brainrover_host.files.columns import MARKING, MAYBE_SIGNAL, described
from brainrover_host.files.counters import Counts
from brainrover_host.files.problems import library_reading, no_samples, warn_cut_short
from brainrover_host.files.sifting import sift
from brainrover_host.files.source import Clock, Saved, Source

NOT_RECORDED = "BAD_ACQ_SKIP"  # MNE's annotation for samples that only fill a hole
_log = logging.getLogger(__name__)


def read_edf(source: Source) -> Saved:
    return _read(source, "EDF", edfio.read_edf, 2)


def read_bdf(source: Source) -> Saved:
    return _read(source, "BDF", edfio.read_bdf, 3)


def without_filling(recording: Recording) -> Recording:
    """NaN where the file says that nothing was recorded, and no padding at the end."""
    end = recording.uv.shape[1]
    for marker in recording.markers:
        if marker.label == NOT_RECORDED:
            start = max(0, round(marker.t * recording.rate_hz))
            stop = start + round(marker.duration_s * recording.rate_hz)
            recording.uv[:, start:stop] = np.nan
            end = min(end, start) if stop >= recording.uv.shape[1] else end
    markers = tuple(m for m in recording.markers if m.label != NOT_RECORDED)
    return replace(recording, uv=recording.uv[:, :end], markers=markers)


def _read(source: Source, kind: str, read: Callable[..., Any], sample_bytes: int) -> Saved:
    with library_reading(source, kind) as caught:
        edf = read(source.plain, header_encoding="latin-1")
        if not edf.num_data_records or not edf.signals:
            raise no_samples(source)
        if any("header indicates -1" not in str(w.message) for w in caught):  # -1: not yet known
            warn_cut_short(source)
        annotations = _annotations(source, edf)
        recording, stated_uv = _signals(source, edf.signals, bool(annotations))
        if edf.reserved.endswith("+D"):
            starts_s = _record_starts(source.plain, sample_bytes, edf.num_data_records)
            recording, places = _with_pauses(recording, annotations, starts_s)
            return Saved(recording, stated_uv, Clock(places))
        markers = (*recording.markers, *annotations)
        return Saved(without_filling(replace(recording, markers=markers)), stated_uv)


def _signals(
    source: Source, signals: Sequence[Any], has_events: bool
) -> tuple[Recording, float | None]:
    names = [signal.label.strip(" \0") for signal in signals]
    units = [signal.physical_dimension.strip(" \0") for signal in signals]
    columns = described(source, names, units)
    rates_hz = [signal.sampling_frequency for signal in signals]
    wanted = [column for column in columns if column.role in MAYBE_SIGNAL]
    if not wanted:
        sift(source, columns)  # which says what the file has instead
    [(rate_hz, _)] = Counter(rates_hz[column.number - 1] for column in wanted).most_common(1)
    if others := [column for column in wanted if rates_hz[column.number - 1] != rate_hz]:
        titles = ", ".join(column.title for column in others)
        _log.warning("%s: left out %s, not sampled at %g Hz.", source, titles, rate_hz)
    length = len(signals[rates_hz.index(rate_hz)].digital)
    values = np.empty((len(wanted) - len(others), length))
    rows, read = iter(values), []
    for column, signal in zip(columns, signals, strict=True):
        if column.role in MARKING:
            read.append(replace(column, values=_codes(column.name, signal)))
        elif column.role not in MAYBE_SIGNAL:
            read.append(column)
        elif column not in others:
            read.append(replace(column, values=next(rows)))
            read[-1].values[:] = signal.data
    sifted = sift(source, read, has_events)
    markers = [
        marker
        for column in sifted.labels
        for marker in held_markers(column.labelled(), rates_hz[column.number - 1])
    ]
    recording = Recording(
        str(source), sifted.uv(source, values), sifted.names, rate_hz, tuple(markers)
    )
    return recording, sifted.stated_uv


def _codes(name: str, signal: Any) -> Floats:
    if name.casefold() == "status":  # BioSemi keeps the amplifier's own flags above bit 15
        return (signal.digital.astype(np.int64) & 0xFFFF).astype(np.float64)
    return np.round(signal.data)


def _annotations(source: Source, edf: Any) -> list[Marker]:
    try:
        return [Marker(a.onset, a.text, a.duration or 0.0) for a in edf.annotations]
    except (ValueError, IndexError):
        _log.warning("%s: its annotations are damaged, so it is read without them.", source)
        return []


def _record_starts(path: Path, sample_bytes: int, records: int) -> Floats:
    """When each record of a discontinuous file began, which edfio does not tell."""
    with path.open("rb") as file:
        count = int(file.read(256)[252:])
        header = file.read(256 * count)
        sizes = [sample_bytes * int(header[216 * count + 8 * n :][:8]) for n in range(count)]
        row = next(n for n in range(count) if header[16 * n + 4 :].startswith(b"Annotations"))
        starts_s = np.empty(records)
        for record in range(records):
            file.seek(256 * (count + 1) + record * sum(sizes) + sum(sizes[:row]))
            starts_s[record] = float(file.read(sizes[row]).partition(b"\x14")[0])
    return starts_s - starts_s[0]


def _with_pauses(
    recording: Recording, annotations: list[Marker], starts_s: Floats
) -> tuple[Recording, Counts]:
    rate_hz, rows = recording.rate_hz, recording.uv.shape[1]
    size = rows // len(starts_s)
    gaps = np.zeros(rows - 1, np.int64)
    gaps[size - 1 :: size] = np.maximum(np.round(np.diff(starts_s) * rate_hz) - size, 0)
    places = timeline.positions(timeline.bounded(gaps, rate_hz))
    markers = [replace(m, t=places[round(m.t * rate_hz)] / rate_hz) for m in recording.markers]
    for marker in annotations:
        record = max(0, int(np.searchsorted(starts_s, marker.t, "right")) - 1)
        t = places[record * size] / rate_hz + marker.t - starts_s[record]
        markers.append(replace(marker, t=float(t)))
    uv = timeline.spread(recording.uv, places)
    return replace(recording, uv=uv, markers=tuple(markers)), places
