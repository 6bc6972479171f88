"""Reading a run log, whole or cut off at any byte."""

import io
import logging
import struct
from collections.abc import Iterator
from pathlib import Path

import zstandard
from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.stream_reader import breakup_chunk
from mcap.writer import MCAP0_MAGIC

from brainrover.core.errors import InputError
from brainrover.loop.events import Event
from brainrover.runlog.format import FORMAT_VERSION, METADATA, MODEL, Head, decode

_FRAME = struct.Struct("<BQ")  # opcode, length
_MAX_RECORD_BYTES = 128 << 20  # so that a damaged length cannot take all the memory
_DAMAGE = (McapError, MemoryError, OverflowError, ValueError, struct.error, zstandard.ZstdError)
_log = logging.getLogger(__name__)


class LogReader:
    """One file: `head` and `model` at once, and `events()` as a stream."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.model: bytes | None = None
        self.damaged_chunks = 0  # passed over so far by `events`
        self.ended = False  # whether `events` came to a proper end
        self._topics: dict[int, str] = {}
        try:
            self.head = self._read_opening()
        except (*_DAMAGE, KeyError) as error:
            raise InputError(
                f"{path} is not a brainrover log, or its start is damaged. Copy it again."
            ) from error

    def events(self, quiet: bool = False) -> Iterator[Event]:
        """Samples, markers, decisions, intents and arming, in the order that they happened."""
        self.damaged_chunks = 0
        for opcode, body in self._records():
            self.ended = opcode == Opcode.DATA_END
            if self.ended:
                break
            if opcode == Opcode.CHUNK:
                try:
                    yield from self._unpack(body)
                except _DAMAGE:
                    self.damaged_chunks += 1
        if self.damaged_chunks and not quiet:
            _log.warning("%s: %d damaged stretches were left out.", self.path, self.damaged_chunks)
        if not self.ended and not quiet:
            _log.warning(
                "%s has no proper end: it is still being written, lost power or was cut short. "
                "All before that point was read.",
                self.path,
            )

    def _unpack(self, body: bytes) -> list[Event]:
        chunk = records.Chunk.read(_stream(body))
        if max(chunk.uncompressed_size, _packed_size(chunk)) > _MAX_RECORD_BYTES:
            raise ValueError("a chunk is too large")
        events = (
            decode(self._topics.get(record.channel_id, ""), record.data, len(self.head.channels))
            for record in breakup_chunk(chunk, validate_crc=True)
            if isinstance(record, records.Message)
        )
        return [event for event in events if event is not None]

    def _read_opening(self) -> Head:
        about: dict[str, str] = {}
        for opcode, body in self._records():
            if opcode == Opcode.METADATA:
                metadata = records.Metadata.read(_stream(body))
                if metadata.name == METADATA:
                    about = metadata.metadata
                    self._check_version(int(about["format_version"]))
            elif opcode == Opcode.CHANNEL:
                channel = records.Channel.read(_stream(body))
                self._topics[channel.id] = channel.topic
            elif opcode == Opcode.ATTACHMENT:
                attachment = records.Attachment.read(_stream(body))
                if attachment.name == MODEL:
                    self.model = attachment.data
            elif opcode == Opcode.CHUNK:
                break
        return Head.model_validate_json(about["head"])

    def _check_version(self, version: int) -> None:
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} is a log of format version {version}, and this brainrover reads up "
                f"to version {FORMAT_VERSION}. Update brainrover."
            )

    def _records(self) -> Iterator[tuple[int, bytes]]:
        """Each whole record. A power cut can leave part of one, or zeros, at the end."""
        try:
            with self.path.open("rb") as file:
                if file.read(len(MCAP0_MAGIC)) != MCAP0_MAGIC:
                    return
                while len(frame := file.read(_FRAME.size)) == _FRAME.size:
                    opcode, length = _FRAME.unpack(frame)
                    if not opcode or length > _MAX_RECORD_BYTES:
                        return
                    if len(body := file.read(length)) < length:
                        return
                    yield opcode, body
        except OSError as error:
            raise InputError(
                f"Cannot read {self.path}: {error.strerror}. Check the path."
            ) from error


def _stream(body: bytes) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(body))


def _packed_size(chunk: records.Chunk) -> int:
    """The size that the compressed data claims for itself, which is what gets allocated."""
    return zstandard.frame_content_size(chunk.data) if chunk.compression == "zstd" else 0
