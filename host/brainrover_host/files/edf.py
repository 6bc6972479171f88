"""EDF and BDF, with or without annotations."""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover_host.files import timeline
from brainrover_host.files.channels import MARKERS, signal_scales, trigger_markers
from brainrover_host.files.problems import library_reading, no_samples, warn_cut_short

NOT_RECORDED = "BAD_ACQ_SKIP"  # MNE's annotation for samples that only fill a hole
_log = logging.getLogger(__name__)


def read_edf(path: Path, _rate_hz: float | None) -> Recording:
    return _read(path, "EDF", edfio.read_edf, 2)


def read_bdf(path: Path, _rate_hz: float | None) -> Recording:
    return _read(path, "BDF", edfio.read_bdf, 3)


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


def _read(path: Path, kind: str, read: Callable[..., Any], sample_bytes: int) -> Recording:
    with library_reading(path, kind) as caught:
        edf = read(path, header_encoding="latin-1")
        if not edf.num_data_records or not edf.signals:
            raise no_samples(path)
        if any("header indicates -1" not in str(w.message) for w in caught):  # -1: not yet known
            warn_cut_short(path)
        recording = _signals(path, edf)
        annotations = _annotations(path, edf)
        if edf.reserved.endswith("+D"):
            starts_s = _record_starts(path, sample_bytes, edf.num_data_records)
            return _with_pauses(recording, annotations, starts_s)
        return without_filling(replace(recording, markers=(*recording.markers, *annotations)))


def _signals(path: Path, edf: Any) -> Recording:
    signals = edf.signals
    names = [signal.label.strip(" \0") for signal in signals]
    scales = signal_scales(str(path), names, [s.physical_dimension.strip("\0") for s in signals])
    if not scales:
        raise no_samples(path)
    [(rate_hz, _)] = Counter(signals[row].sampling_frequency for row in scales).most_common(1)
    rows = [row for row in scales if signals[row].sampling_frequency == rate_hz]
    if others := [names[row] for row in scales if row not in rows]:
        _log.warning("%s: left out %s, not sampled at %g Hz.", path, ", ".join(others), rate_hz)
    uv = np.empty((len(rows), len(signals[rows[0]].digital)))
    for out, row in zip(uv, rows, strict=True):
        out[:] = signals[row].data * scales[row]
    markers = [
        marker
        for name, signal in zip(names, signals, strict=True)
        if MARKERS.fullmatch(name)
        for marker in trigger_markers(_codes(name, signal), signal.sampling_frequency)
    ]
    return Recording(str(path), uv, tuple(names[row] for row in rows), rate_hz, tuple(markers))


def _codes(name: str, signal: Any) -> Floats:
    if name.casefold() == "status":  # BioSemi keeps the amplifier's own flags above bit 15
        return (signal.digital.astype(np.int64) & 0xFFFF).astype(np.float64)
    return np.round(signal.data)


def _annotations(path: Path, edf: Any) -> list[Marker]:
    try:
        return [Marker(a.onset, a.text, a.duration or 0.0) for a in edf.annotations]
    except (ValueError, IndexError):
        _log.warning("%s: its annotations are damaged, so it is read without them.", path)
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


def _with_pauses(recording: Recording, annotations: list[Marker], starts_s: Floats) -> Recording:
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
    return replace(recording, uv=timeline.spread(recording.uv, places), markers=tuple(markers))
