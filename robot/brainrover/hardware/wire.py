"""The motor wire protocol, as in docs/motor-protocol.md and arduino/brainrover_motors/wire.h.

Frames have one size in each direction, so a reader that lost its place slides on by a byte and
never waits for a length that noise made up. Hello and Greeting keep their layout in every version.
"""

import struct
from typing import NamedTuple
from zlib import crc32

PROTOCOL_VERSION = 2
BAUD = 115_200
FULL_DUTY = 255

SYNC = 0xA5
HELLO, DRIVE, FORWARD, GREETING, TELEMETRY, SENSORS = b"HDFGTS"

_COMMAND = struct.Struct("<BBBhh")
_GREETING = struct.Struct("<BBBH?II2x")
_SENSORS = struct.Struct("<BBBbbH9x")
_TELEMETRY = struct.Struct("<BBBBhhHHI")
_CRC_BYTES = 4
COMMAND_BYTES = _COMMAND.size + _CRC_BYTES
REPORT_BYTES = _TELEMETRY.size + _CRC_BYTES

# Bits of Telemetry.flags. Any of them means that the sketch obeys nothing until it is told to stop.
BOOTED = 1
TIMED_OUT = 2  # the frames stopped while it was moving
IDLE = 4  # the frames stopped while it was standing


class Command(NamedTuple):
    kind: int
    sequence: int = 0
    left: int = 0
    right: int = 0

    def encode(self) -> bytes:
        return _sealed(_COMMAND.pack(SYNC, *self))


class Greeting(NamedTuple):
    protocol: int
    sketch_version: int
    booted: bool  # sent at boot, not in answer to a Hello
    build: int = 0  # a checksum of its source; 0 in version 1, or if the Arduino IDE built it
    wiring: int = 0  # a checksum of its table of pins; 0 in version 1

    def encode(self) -> bytes:
        return _sealed(_GREETING.pack(SYNC, GREETING, *self))


class Telemetry(NamedTuple):
    sequence: int  # of the Drive that this acknowledges
    flags: int  # as they were when that Drive came
    left: int  # duty on the pins
    right: int
    left_ticks: int  # wraps at 16 bits
    right_ticks: int
    uptime_ms: int

    def encode(self) -> bytes:
        return _sealed(_TELEMETRY.pack(SYNC, TELEMETRY, *self))


class Sensors(NamedTuple):
    """Comes before each Telemetry, from a sketch that has a guard or a battery to tell of."""

    tripped: int  # a bit for each guard
    left_forward: int  # as the last Forward said; 0 before any
    right_forward: int
    battery_counts: int  # 1023 is 5 V

    def encode(self) -> bytes:
        return _sealed(_SENSORS.pack(SYNC, SENSORS, *self))


class _Deframer:
    def __init__(self, size: int) -> None:
        self._size = size
        self._rest = b""

    def bodies(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes, less their checksums. All else is dropped."""
        data = self._rest + data
        found = []
        start = data.find(SYNC)
        while 0 <= start <= len(data) - self._size:
            end = start + self._size
            body = data[start : end - _CRC_BYTES]
            if _sealed(body) == data[start:end]:
                found.append(body)
                start = data.find(SYNC, end)
            else:
                start = data.find(SYNC, start + 1)
        self._rest = data[start:] if start >= 0 else b""
        return found


class CommandReader(_Deframer):
    """What the sketch hears."""

    def __init__(self) -> None:
        super().__init__(COMMAND_BYTES)

    def feed(self, data: bytes) -> list[Command]:
        return [Command(*_COMMAND.unpack(body)[1:]) for body in self.bodies(data)]


class ReportReader(_Deframer):
    """What the Pi hears."""

    def __init__(self) -> None:
        super().__init__(REPORT_BYTES)

    def feed(self, data: bytes) -> list[Greeting | Telemetry | Sensors]:
        reports: list[Greeting | Telemetry | Sensors] = []
        for body in self.bodies(data):
            if body[1] == TELEMETRY:
                reports.append(Telemetry(*_TELEMETRY.unpack(body)[2:]))
            elif body[1] == GREETING:
                reports.append(Greeting(*_GREETING.unpack(body)[2:]))
            elif body[1] == SENSORS:
                reports.append(Sensors(*_SENSORS.unpack(body)[2:]))
        return reports


def _sealed(body: bytes) -> bytes:
    return body + crc32(body).to_bytes(_CRC_BYTES, "little")
