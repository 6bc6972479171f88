"""The run-log format: events as MCAP records. docs/logs.md describes it.

The records are put together here, and not by `mcap.writer.Writer`, because that keeps an index
entry in memory for every chunk, and a log gains two chunks a second for as long as the robot runs.
"""

import json
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import zstandard
from mcap import records
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC
from pydantic import BaseModel, Field, TypeAdapter
from pydantic_core import from_json, to_json

from brainrover import __version__
from brainrover.core.messages import Decision, Intent, Marker, Samples, Sound
from brainrover.loop.events import Arming, Event, Readings
from brainrover.runlog.index import joined
from brainrover.runlog.samples import sample_messages, sample_schema
from brainrover.runlog.schemas import object_of, schema_of, without_nulls

FORMAT_VERSION = 2
METADATA = "brainrover"
MODEL = "model.brm"
EEG = "/eeg"
MESSAGE = struct.Struct("<BQHIQQ")  # opcode, length, channel, sequence, and the time twice
_MESSAGE_FIELD_BYTES = 22  # those after the length

_TOPICS: dict[type, str] = {
    Samples: EEG,
    Marker: "/markers",
    Decision: "/decisions",
    Intent: "/intents",
    Readings: "/readings",
    Arming: "/arming",
    Sound: "/sounds",
}
_IDS = {kind: number for number, kind in enumerate(_TOPICS, 1)}
ARMING_ID = _IDS[Arming]
_REPLAYED = {_TOPICS[kind]: kind for kind in (Marker, Decision, Intent, Arming)}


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
    """An event, on its way to be written. It shares nothing with the loop's own objects."""

    channel_id: int
    time_ns: int  # for Samples, of the last one
    data: bytes | Samples


def encode(event: Event, time_ns: int) -> Entry:
    """As little work as will do, since it runs in the loop. `chunk` does the rest."""
    if isinstance(event, Samples):
        return Entry(_IDS[Samples], time_ns, replace(event, uv=event.uv.copy()))
    fields = {"sound": event} if isinstance(event, Sound) else event
    return Entry(_IDS[type(event)], time_ns, to_json(fields, inf_nan_mode="null", fallback=_plain))


def decode(topic: str, data: bytes) -> Event | None:
    """None for readings, sounds and unknown topics, which play no part in a replay."""
    if topic not in _REPLAYED:
        return None
    fields = from_json(data)
    if _REPLAYED[topic] is Decision and isinstance(fields, dict):
        fields.setdefault("p", None)
    return _parser(topic).validate_python(fields)


def opening(head: Head, model: bytes | None = None, classes: Sequence[str] = ()) -> bytes:
    """The start of a file. Any number of `chunk`s follow, and then `index.ending`."""
    about = {"format_version": str(FORMAT_VERSION), "head": head.model_dump_json()}
    parts: list[records.McapRecord] = [
        records.Header(profile="", library=f"brainrover {__version__}"),
        records.Metadata(name=METADATA, metadata=about),
    ]
    special = {Samples: sample_schema(head.channels), Sound: object_of(sound=schema_of(Sound))}
    for kind, topic in _TOPICS.items():
        number, schema = _IDS[kind], json.dumps(special.get(kind) or schema_of(kind, classes))
        parts += [
            records.Schema(number, schema.encode(), "jsonschema", f"brainrover.{kind.__name__}"),
            records.Channel(number, topic, "json", metadata={}, schema_id=number),
        ]
    if model is not None:
        parts.append(
            records.Attachment(
                create_time=0, log_time=0, name=MODEL, media_type="application/zip", data=model
            )
        )
    return MCAP0_MAGIC + joined(parts)


def chunk(entries: Sequence[Entry], head: Head) -> bytes:
    """Entries, compressed and with a checksum, and then the index of their messages."""
    data, places = bytearray(), defaultdict(list)
    for entry in entries:
        for time_ns, message in _messages(entry, head):
            places[entry.channel_id].append((time_ns, len(data)))
            size = _MESSAGE_FIELD_BYTES + len(message)
            data += MESSAGE.pack(Opcode.MESSAGE, size, entry.channel_id, 0, time_ns, time_ns)
            data += message
    if not places:
        return b""
    indexes = [records.MessageIndex(number, sorted(each)) for number, each in places.items()]
    record = records.Chunk(
        compression="zstd",
        data=zstandard.compress(data, 1),
        message_start_time=min(index.records[0][0] for index in indexes),
        message_end_time=max(index.records[-1][0] for index in indexes),
        uncompressed_crc=zlib.crc32(data),
        uncompressed_size=len(data),
    )
    return joined([record, *indexes])


def _messages(entry: Entry, head: Head) -> Iterator[tuple[int, bytes]]:
    if isinstance(entry.data, bytes):
        text = entry.data
        yield entry.time_ns, to_json(without_nulls(from_json(text))) if b"null" in text else text
        return
    step_ns, last = round(1e9 / (head.rate_hz or 1e9)), entry.data.uv.shape[1] - 1
    for place, message in enumerate(sample_messages(entry.data, head.channels)):
        yield max(0, entry.time_ns - (last - place) * step_ns), message


@cache
def _parser(topic: str) -> TypeAdapter[Any]:
    return TypeAdapter(_REPLAYED[topic])


def _plain(value: Any) -> object:
    """Read-only mappings and numpy's scalars, which JSON does not know."""
    return dict(value) if isinstance(value, Mapping) else value.item()
