"""BGAPI, the BLED112's serial protocol: framing, commands and events.

A message is a byte for its kind, one for its payload's length, its class, its id, and the
payload. Numbers, addresses and UUIDs are little-endian.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.eeg.live import POLL_S, Closing
from brainrover.eeg.serial_ports import close_serial, open_serial

Code = tuple[int, int]  # class and id

# Commands
DISCONNECT = (3, 0)
READ_BY_GROUP_TYPE = (4, 1)
FIND_INFORMATION = (4, 3)
ATTRIBUTE_WRITE = (4, 5)
DISCOVER = (6, 2)
CONNECT_DIRECT = (6, 3)
END_PROCEDURE = (6, 4)

# Events
CONNECTION_STATUS = (3, 0)
CONNECTION_LOST = (3, 4)
PROCEDURE_COMPLETED = (4, 1)
GROUP_FOUND = (4, 2)
INFORMATION_FOUND = (4, 4)
ATTRIBUTE_VALUE = (4, 5)
SCAN_RESPONSE = (6, 0)

# The events that we use, each with the length of its fixed fields.
_EVENT_SIZES = {
    CONNECTION_STATUS: 16,
    CONNECTION_LOST: 3,
    PROCEDURE_COMPLETED: 5,
    GROUP_FOUND: 6,
    INFORMATION_FOUND: 4,
    ATTRIBUTE_VALUE: 5,
    SCAN_RESPONSE: 11,
}
_RESPONSE, _EVENT = 0x00, 0x80
_MAX_PAYLOAD, _MAX_CLASS = 64, 9
_RESPONSE_S = 0.5


@dataclass(frozen=True, slots=True)
class Event:
    code: Code
    payload: bytes
    arrival_s: float


class Bgapi:
    def __init__(self, device: str, clock: Clock, stop: threading.Event) -> None:
        self._serial = open_serial(
            device,
            115200,
            what="the Ganglion's dongle",
            setting="[eeg] port",
            read_s=POLL_S,
            write_s=_RESPONSE_S,
        )
        self.answered = False  # whether any command has had a response
        self._clock = clock
        self._stop = stop
        self._buffer = bytearray()
        self._responses: dict[Code, bytes] = {}
        self._events: deque[Event] = deque()

    def send(self, code: Code, payload: bytes = b"") -> None:
        try:
            self._serial.write(bytes([0, len(payload), *code]) + payload)
        except OSError as error:
            raise _unplugged() from error

    def call(self, code: Code, payload: bytes = b"") -> int:
        """Send a command and wait for its response. Returns its error number, or 0.

        A missing response is no error yet: the wait for the command's event will tell.
        """
        self._responses.pop(code, None)
        self.send(code, payload)
        deadline_s = time.monotonic() + _RESPONSE_S
        while code not in self._responses and time.monotonic() < deadline_s:
            self._read()
        self.answered |= code in self._responses
        at = 0 if code[0] == 6 else 1  # all but the GAP class name the connection first
        return int.from_bytes(self._responses.get(code, b"")[at : at + 2], "little")

    def events(self, seconds: float) -> Iterator[Event]:
        """Events as they come, for this long."""
        deadline_s = time.monotonic() + seconds
        while self._events or time.monotonic() < deadline_s:
            if self._events:
                yield self._events.popleft()
            else:
                self._read()

    def poll(self) -> list[Event]:
        """All events so far, after waiting up to POLL_S for one."""
        if not self._events:
            self._read()
        return [self._events.popleft() for _ in range(len(self._events))]

    def forget(self) -> None:
        """Drop what has been read, which may begin in the middle of a message."""
        self._buffer.clear()
        self._events.clear()

    def close(self) -> None:
        close_serial(self._serial)

    def _read(self) -> None:
        if self._stop.is_set():
            raise Closing
        try:
            data = self._serial.read(1)
            data += self._serial.read(self._serial.in_waiting)
        except OSError as error:
            raise _unplugged() from error
        arrival_s, buffer = self._clock(), self._buffer
        buffer += data
        while len(buffer) >= 4:
            kind, size, code = buffer[0], buffer[1], (buffer[2], buffer[3])
            if kind not in (_RESPONSE, _EVENT) or size > _MAX_PAYLOAD or code[0] > _MAX_CLASS:
                del buffer[0]  # out of step: look for a header one byte on
            elif len(buffer) < 4 + size:
                break
            else:
                payload = bytes(buffer[4 : 4 + size])
                del buffer[: 4 + size]
                if kind == _RESPONSE:
                    self._responses[code] = payload
                elif code in _EVENT_SIZES and size >= _EVENT_SIZES[code]:
                    self._events.append(Event(code, payload, arrival_s))


def _unplugged() -> InputError:
    return InputError("The Ganglion's dongle was unplugged, or has failed. Plug it in again.")
