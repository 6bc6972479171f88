"""Recordings in the run-log format: calibration sessions, and the signal of any run log."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker, Samples
from brainrover.core.recording import Recording
from brainrover.loop.events import Event
from brainrover.runlog.format import Head, chunk, encode, opening
from brainrover.runlog.index import ending_of
from brainrover.runlog.reader import LogReader
from brainrover.storage.atomic import replacing

_MOST_GAP_S = 600
_CHUNK_SAMPLES = 2000


def write_recording(path: Path, recording: Recording) -> None:
    """Write it whole or not at all. Every value comes back exactly."""
    with replacing(path) as scratch, scratch.open("w+b") as file:
        dump_recording(file, recording)


def dump_recording(file: BinaryIO, recording: Recording) -> None:
    """Into an empty file that can also be read."""
    head = Head(channels=recording.channels, rate_hz=recording.rate_hz)
    if recording.mains_hz:
        head = head.model_copy(update={"mains_hz": float(recording.mains_hz)})
    file.write(opening(head))
    if recording.markers:
        file.write(chunk([encode(marker, _ns(marker.t)) for marker in recording.markers], head))
    for samples in _stretches(recording):
        file.write(chunk([encode(samples, _ns(samples.time_s))], head))
    size, end = ending_of(file)
    file.seek(size)
    file.write(end)


def read_recording(path: Path) -> Recording:
    """The signal and markers of a recording or a run log. Its first sample is at t = 0."""
    reader = LogReader(path)
    return assemble(str(path), reader.head, reader.events())


def assemble(name: str, head: Head, events: Iterable[Event]) -> Recording:
    """Put the Samples and Markers among `events` together. What a damaged chunk held is NaN."""
    stretches: list[Samples] = []
    markers: list[Marker] = []
    for event in events:
        if isinstance(event, Samples):
            stretches.append(event)
        elif isinstance(event, Marker):
            markers.append(event)
    if not stretches or not head.rate_hz:
        raise InputError(f"{name} holds no EEG: the board was not streaming. Use another log.")
    first = min(s.start for s in stretches)
    length = max(s.start + s.uv.shape[1] for s in stretches) - first
    if length > _MOST_GAP_S * min(head.rate_hz, 1000) + 10 * sum(s.uv.shape[1] for s in stretches):
        raise InputError(f"{name} is damaged: its samples' numbers lie far apart. Copy it again.")
    uv = np.full((len(head.channels), length), np.nan)
    for s in stretches:
        uv[:, s.start - first :][:, : s.uv.shape[1]] = s.uv
    arrived = sum(s.uv.shape[1] - s.lost for s in stretches)
    origin_t = first / head.rate_hz
    kept = (replace(m, t=m.t - origin_t) for m in markers if m.t >= origin_t)
    ordered = tuple(sorted(kept, key=lambda marker: marker.t))
    lost = max(0, length - arrived)
    return Recording(name, uv, head.channels, head.rate_hz, ordered, lost, head.mains_hz)


def _ns(time_s: float) -> int:
    return round(time_s * 1e9) if 0 < time_s < 1e9 else 0


def _stretches(recording: Recording) -> Iterator[Samples]:
    """A Recording does not say where its bridged samples are, so the first stretch counts all."""
    for start in range(0, recording.uv.shape[1], _CHUNK_SAMPLES):
        uv = recording.uv[:, start : start + _CHUNK_SAMPLES]
        time_s = (start + uv.shape[1] - 1) / recording.rate_hz
        yield Samples(uv, start, time_s, 0 if start else recording.lost_samples)
