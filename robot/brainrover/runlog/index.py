"""The end of a log: the summary with which a viewer finds its way about the file.

It is made by reading the file's record headers, and not kept up while writing, because a log gains
two chunks a second for as long as the robot runs. So it can be made for an unfinished log too.
"""

import io
import os
import struct
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from mcap import records
from mcap.data_stream import ReadDataStream, RecordBuilder
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC

FRAME = struct.Struct("<BQ")  # of any record: its opcode and length
_CHUNK = struct.Struct("<QQQII4sQ")  # times, size, checksum, "zstd", and the compressed size
_MESSAGE_INDEX = struct.Struct("<HI")  # the channel, and the bytes of its entries
_INDEX_ENTRY_BYTES = 16
_TEXT = struct.Struct("<I")


def joined(parts: Iterable[records.McapRecord]) -> bytes:
    builder = RecordBuilder()
    for part in parts:
        part.write(builder)
    return builder.end()


def stream(body: bytes) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(body))


def ending(path: Path) -> tuple[int, bytes]:
    """How many of the file's bytes to keep, and what must follow them. An ended log needs none."""
    with path.open("rb") as file:
        return ending_of(file)


def ending_of(file: BinaryIO) -> tuple[int, bytes]:
    summary, size = _Summary(), file.seek(0, os.SEEK_END)
    with suppress(struct.error, ValueError):  # damage: the log ends before it
        for opcode, offset, length in _frames(file, size):
            if opcode == Opcode.FOOTER and offset + length + len(MCAP0_MAGIC) == size:
                return size, b""
            summary.add(opcode, offset, length, file)
    return summary.data_bytes, summary.written()


def has_messages(path: Path, channel_id: int) -> bool:
    """By its message indexes, which a log of version 1 lacks."""
    with path.open("rb") as file:
        frames = _frames(file, os.fstat(file.fileno()).st_size)
        wanted = struct.pack("<H", channel_id)
        return any(code == Opcode.MESSAGE_INDEX and file.read(2) == wanted for code, _, _ in frames)


def _frames(file: BinaryIO, size: int) -> Iterator[tuple[int, int, int]]:
    """Each whole record's opcode, offset and length, with the file placed at its body."""
    offset = file.seek(len(MCAP0_MAGIC))
    while len(frame := file.read(FRAME.size)) == FRAME.size:
        opcode, body_bytes = FRAME.unpack(frame)
        if not opcode or offset + FRAME.size + body_bytes > size:
            return
        yield opcode, offset, FRAME.size + body_bytes
        offset = file.seek(offset + FRAME.size + body_bytes)


class _Summary:
    def __init__(self) -> None:
        self.data_bytes = len(MCAP0_MAGIC)
        self._ended = False
        self._groups: dict[int, list[bytes]] = {
            opcode: []
            for opcode in (
                *(Opcode.SCHEMA, Opcode.CHANNEL),
                *(Opcode.ATTACHMENT_INDEX, Opcode.METADATA_INDEX, Opcode.CHUNK_INDEX),
            )
        }
        self._chunk: records.ChunkIndex | None = None  # its message indexes are still to come
        self._counts: Counter[int] = Counter()
        self._span_ns: tuple[int, int] | None = None

    def add(self, opcode: int, offset: int, length: int, file: BinaryIO) -> None:
        self._ended |= opcode == Opcode.DATA_END
        if self._ended:
            return
        if opcode == Opcode.MESSAGE_INDEX and self._chunk:
            channel, size = _MESSAGE_INDEX.unpack(file.read(_MESSAGE_INDEX.size))
            self._chunk.message_index_offsets[channel] = offset
            self._chunk.message_index_length += length
            self._counts[channel] += size // _INDEX_ENTRY_BYTES
        elif opcode == Opcode.CHUNK:
            self._begin_chunk(offset, length, file.read(_CHUNK.size))
        elif opcode in (Opcode.SCHEMA, Opcode.CHANNEL):
            file.seek(offset)
            self._groups[opcode].append(file.read(length))
        elif opcode == Opcode.METADATA:
            name = _text(file)
            self._groups[Opcode.METADATA_INDEX].append(
                joined([records.MetadataIndex(offset=offset, length=length, name=name)])
            )
        elif opcode == Opcode.ATTACHMENT:
            logged, made = struct.unpack("<QQ", file.read(16))
            name, kind, (size,) = _text(file), _text(file), struct.unpack("<Q", file.read(8))
            index = records.AttachmentIndex(offset, length, logged, made, size, name, kind)
            self._groups[Opcode.ATTACHMENT_INDEX].append(joined([index]))
        self.data_bytes = offset + length

    def written(self) -> bytes:
        self._end_chunk()
        start_ns, end_ns = self._span_ns or (0, 0)
        sizes = {opcode: len(group) for opcode, group in self._groups.items()}
        statistics = records.Statistics(
            attachment_count=sizes[Opcode.ATTACHMENT_INDEX],
            channel_count=sizes[Opcode.CHANNEL],
            channel_message_counts=dict(self._counts),
            chunk_count=sizes[Opcode.CHUNK_INDEX],
            message_count=self._counts.total(),
            message_end_time=end_ns,
            message_start_time=start_ns,
            metadata_count=sizes[Opcode.METADATA_INDEX],
            schema_count=sizes[Opcode.SCHEMA],
        )
        data = bytearray(joined([records.DataEnd(data_section_crc=0)]))
        summary_start = self.data_bytes + len(data)
        offsets = []
        for opcode, group in (self._groups | {Opcode.STATISTICS: [joined([statistics])]}).items():
            if body := b"".join(group):
                start = self.data_bytes + len(data)
                offsets.append(records.SummaryOffset(opcode, start, len(body)))
                data += body
        footer = records.Footer(summary_start, self.data_bytes + len(data), summary_crc=0)
        return bytes(data) + joined([*offsets, footer]) + MCAP0_MAGIC

    def _begin_chunk(self, offset: int, length: int, start: bytes) -> None:
        start_ns, end_ns, size, _, _, _, packed_size = _CHUNK.unpack(start)
        self._end_chunk()
        earliest_ns, latest_ns = self._span_ns or (start_ns, end_ns)
        self._span_ns = min(earliest_ns, start_ns), max(latest_ns, end_ns)
        self._chunk = records.ChunkIndex(
            chunk_length=length,
            chunk_start_offset=offset,
            compression="zstd",
            compressed_size=packed_size,
            message_end_time=end_ns,
            message_index_length=0,
            message_index_offsets={},
            message_start_time=start_ns,
            uncompressed_size=size,
        )

    def _end_chunk(self) -> None:
        """A chunk that a power cut left with no message index is only for those who read on."""
        if self._chunk and self._chunk.message_index_length:
            self._groups[Opcode.CHUNK_INDEX].append(joined([self._chunk]))
        self._chunk = None


def _text(file: BinaryIO) -> str:
    (size,) = _TEXT.unpack(file.read(_TEXT.size))
    return file.read(min(size, 1024)).decode()
