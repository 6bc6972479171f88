"""Reading a run log, whole or cut off at any byte."""

import json
import logging
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

import zstandard
from mcap import records
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC

from brainrover.core.errors import InputError
from brainrover.loop.events import Event
from brainrover.runlog.format import EEG, FORMAT_VERSION, MESSAGE, METADATA, MODEL, Head, decode
from brainrover.runlog.index import FRAME, stream
from brainrover.runlog.samples import batches, version_1_batch

_T = TypeVar("_T")
_Message = tuple[str, int, bytes]  # its topic, its log time in ns, and its data
_MAX_RECORD_BYTES = 128 << 20  # so that a damaged length cannot take all the memory
_MAX_RATIO, _FREE_BYTES = 1000, 16 << 20  # of unpacking
_DAMAGE = (McapError, MemoryError, OverflowError, ValueError, struct.error, zstandard.ZstdError)
_log = logging.getLogger(__name__)


class LogReader:
    """One file: `head` and `model` at once, and `events()` as a stream."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.model: bytes | None = None
        self.damaged_chunks = 0  # passed over so far by `events`
        self.ended = False  # whether `events` came to a proper end
        self.version = 0
        self._spare_bytes = _FREE_BYTES
        self._topics: dict[int, str] = {}
        try:
            self.head = self._read_opening()
        except (*_DAMAGE, KeyError) as error:
            raise InputError(
                f"{path} is not a brainrover log, or its start is damaged. Copy it again."
            ) from error

    def events(self, quiet: bool = False) -> Iterator[Event]:
        """Samples, markers, decisions, intents and arming, in the order that they happened."""
        return self._from_chunks(self._events, quiet)

    def messages(self, *topics: str) -> Iterator[tuple[str, float, dict[str, Any]]]:
        """The JSON of these topics, each with its topic and its date in seconds since 1970."""

        def parsed(messages: Iterable[_Message]) -> Iterator[tuple[str, float, dict[str, Any]]]:
            return ((t, ns / 1e9, json.loads(data)) for t, ns, data in messages if t in topics)

        return self._from_chunks(parsed, quiet=True)

    def _from_chunks(
        self, read: Callable[[Iterable[_Message]], Iterable[_T]], quiet: bool
    ) -> Iterator[_T]:
        self.damaged_chunks, self._spare_bytes = 0, _FREE_BYTES
        for opcode, body in self._records():
            self.ended = opcode == Opcode.DATA_END
            if self.ended:
                break
            if opcode == Opcode.CHUNK:
                try:
                    yield from list(read(self._unpack(body)))  # all of a chunk, or none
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

    def _unpack(self, body: bytes) -> Iterator[_Message]:
        """Not by the library's reader, which takes several times as long over each sample."""
        chunk = records.Chunk.read(stream(body))
        size = max(chunk.uncompressed_size, _packed_size(chunk))
        if size > _MAX_RECORD_BYTES:
            raise ValueError("a chunk is too large")
        if _packed_size(chunk) in (size, -1):  # or else its sizes are only damaged
            self._spare_bytes += _MAX_RATIO * len(body) - size
            if self._spare_bytes < 0:
                raise InputError(
                    f"{self.path} unpacks to more than the limit of {_MAX_RATIO} times its size, "
                    "which no log of a robot does. Check where it came from."
                )
        data = chunk.data
        if chunk.compression:
            data = zstandard.decompress(data, chunk.uncompressed_size)
        if chunk.uncompressed_crc not in (0, zlib.crc32(data)):
            raise ValueError("a chunk does not match its checksum")
        start = 0
        while start < len(data):
            opcode, length = FRAME.unpack_from(data, start)
            end = start + FRAME.size + length
            if opcode == Opcode.MESSAGE:
                _, _, channel, _, time_ns, _ = MESSAGE.unpack_from(data, start)
                yield self._topics.get(channel, ""), time_ns, data[start + MESSAGE.size : end]
            start = end

    def _events(self, messages: Iterable[_Message]) -> Iterator[Event]:
        channels = self.head.channels
        for topic, run in groupby(messages, key=lambda message: message[0]):
            bodies = [data for _, _, data in run]
            if topic != EEG:
                yield from filter(None, (decode(topic, data) for data in bodies))
            elif self.version == 1:
                yield from (version_1_batch(data, channels) for data in bodies)
            else:
                yield from batches(bodies, channels)

    def _read_opening(self) -> Head:
        about: dict[str, str] = {}
        for opcode, body in self._records():
            if opcode == Opcode.METADATA:
                metadata = records.Metadata.read(stream(body))
                if metadata.name == METADATA:
                    about = metadata.metadata
                    self.version = int(about["format_version"])
                    self._check_version(self.version)
            elif opcode == Opcode.CHANNEL:
                channel = records.Channel.read(stream(body))
                self._topics[channel.id] = channel.topic
            elif opcode == Opcode.ATTACHMENT:
                attachment = records.Attachment.read(stream(body))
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
                while len(frame := file.read(FRAME.size)) == FRAME.size:
                    opcode, length = FRAME.unpack(frame)
                    if not opcode or length > _MAX_RECORD_BYTES:
                        return
                    if len(body := file.read(length)) < length:
                        return
                    yield opcode, body
        except OSError as error:
            raise InputError(
                f"Cannot read {self.path}: {error.strerror}. Check the path."
            ) from error


def _packed_size(chunk: records.Chunk) -> int:
    """The size that the compressed data claims for itself, which is what gets allocated."""
    return zstandard.frame_content_size(chunk.data) if chunk.compression == "zstd" else 0
