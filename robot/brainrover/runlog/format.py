"""The run-log format: events as MCAP records. docs/recordings.md describes it.

The records are put together here, and not by `mcap.writer.Writer`, because that keeps an index
entry in memory for every chunk, and a log gains two chunks a second for as long as the robot runs.
"""

import struct
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import zstandard
from mcap import records
from mcap.data_stream import RecordBuilder
from mcap.writer import MCAP0_MAGIC
from pydantic import BaseModel, Field, TypeAdapter
from pydantic_core import to_json

from brainrover import __version__
from brainrover.core.messages import Decision, Intent, Marker, Samples, Sound
from brainrover.loop.events import Arming, Event, Readings

FORMAT_VERSION = 1
METADATA = "brainrover"
MODEL = "model.brm"

_TOPICS: dict[type, str] = {
    Samples: "/eeg",
    Marker: "/markers",
    Decision: "/decisions",
    Intent: "/intents",
    Readings: "/readings",
    Arming: "/arming",
    Sound: "/sounds",
}
_IDS = {kind: number for number, kind in enumerate(_TOPICS, 1)}
_PARSERS: dict[str, TypeAdapter[Any]] = {
    _TOPICS[kind]: TypeAdapter(kind) for kind in (Marker, Decision, Intent, Arming)
}
_SAMPLES = struct.Struct("<qdq")  # start, time_s, lost; then float64, one channel after another


class Head(BaseModel, frozen=True):
    """What a file says about itself."""

    channels: tuple[str, ...] = ()  # none before decoding has started
    rate_hz: float = Field(default=0.0, ge=0, allow_inf_nan=False)
    mains_hz: float = 50.0
    switch: bool = False
    run: str = ""  # shared by the files of one unbroken stretch; "" in a plain recording
    part: int = 0  # this file's place among them
    from_start: bool = True  # False if events were dropped between the decoder's start and part 0


@dataclass(frozen=True, slots=True)
class Entry:
    """An event, ready to be written. It shares nothing with the loop's own objects."""

    channel_id: int
    time_ns: int
    data: bytes


def encode(event: Event, time_ns: int) -> Entry:
    if isinstance(event, Samples):
        data = _SAMPLES.pack(event.start, event.time_s, event.lost)
        data += event.uv.astype("<f8", copy=False).tobytes()
    else:
        fields = {"sound": event} if isinstance(event, Sound) else event
        data = to_json(fields, inf_nan_mode="null", fallback=_plain)
    return Entry(_IDS[type(event)], time_ns, data)


def decode(topic: str, data: bytes, channels: int) -> Event | None:
    """None for readings, sounds and unknown topics, which are there for MCAP viewers."""
    if topic == _TOPICS[Samples]:
        uv = np.frombuffer(data, "<f8", offset=_SAMPLES.size).reshape(channels, -1)
        return Samples(uv.copy(), *_SAMPLES.unpack_from(data))
    return _PARSERS[topic].validate_json(data) if topic in _PARSERS else None


def opening(head: Head, model: bytes | None = None) -> bytes:
    """The start of a file. Any number of `chunk`s follow, and then `closing`."""
    about = {"format_version": str(FORMAT_VERSION), "head": head.model_dump_json()}
    parts: list[records.McapRecord] = [
        records.Header(profile="", library=f"brainrover {__version__}"),
        records.Metadata(name=METADATA, metadata=about),
        records.Schema(id=1, name="event", encoding="jsonschema", data=b'{"type":"object"}'),
    ]
    for kind, topic in _TOPICS.items():
        encoding, schema_id = ("brainrover.samples", 0) if kind is Samples else ("json", 1)
        parts.append(
            records.Channel(
                id=_IDS[kind],
                topic=topic,
                message_encoding=encoding,
                metadata={},
                schema_id=schema_id,
            )
        )
    if model is not None:
        parts.append(
            records.Attachment(
                create_time=0, log_time=0, name=MODEL, media_type="application/zip", data=model
            )
        )
    return MCAP0_MAGIC + _joined(parts)


def chunk(entries: Sequence[Entry]) -> bytes:
    """One or more entries, compressed and with a checksum."""
    data = _joined(
        [
            records.Message(
                channel_id=entry.channel_id,
                log_time=entry.time_ns,
                publish_time=entry.time_ns,
                sequence=0,
                data=entry.data,
            )
            for entry in entries
        ]
    )
    record = records.Chunk(
        compression="zstd",
        data=zstandard.compress(data, 1),
        message_start_time=entries[0].time_ns,
        message_end_time=entries[-1].time_ns,
        uncompressed_crc=zlib.crc32(data),
        uncompressed_size=len(data),
    )
    return _joined([record])


def closing() -> bytes:
    footer = records.Footer(summary_start=0, summary_offset_start=0, summary_crc=0)
    return _joined([records.DataEnd(data_section_crc=0), footer]) + MCAP0_MAGIC


def _joined(parts: Sequence[records.McapRecord]) -> bytes:
    builder = RecordBuilder()
    for part in parts:
        part.write(builder)
    return builder.end()


def _plain(value: Any) -> object:
    """Read-only mappings and numpy's scalars, which JSON does not know."""
    return dict(value) if isinstance(value, Mapping) else value.item()
