"""A BLED112 on a pty, with fake Ganglions in range. BrainFlow's own driver accepts it."""

import os
import select
import struct
import threading
import time
import tty
from contextlib import suppress
from uuid import UUID

from tests.eeg.fake_ganglion import DISCONNECT, RECEIVE, SEND

_WRONG_STATE, _NOT_CONNECTED = 0x0181, 0x0186
_RECEIVE_HANDLE, _SWITCH_HANDLE, _SEND_HANDLE = 0x19, 0x1A, 0x1C
_SERVICES = [(1, 7, 0x1800), (8, 11, 0x1801), (0x17, 0xFFFF, 0xFE84)]
_ATTRIBUTES = [
    (0x0B, b"\x02\x29"),  # another service's notification switch
    (0x17, b"\x00\x28"),
    (0x18, b"\x03\x28"),
    (_RECEIVE_HANDLE, UUID(RECEIVE).bytes[::-1]),
    (_SWITCH_HANDLE, b"\x02\x29"),
    (0x1B, b"\x03\x28"),
    (_SEND_HANDLE, UUID(SEND).bytes[::-1]),
    (0x1D, b"\x03\x28"),
    (0x1E, UUID(DISCONNECT).bytes[::-1]),
]


def _wire(address):
    return bytes.fromhex(address.replace(":", ""))[::-1]


class FakeDongle:
    """`path` is a link to the pty, which is gone while the dongle is pulled."""

    def __init__(self, path, boards):
        self.path, self.boards = str(path), list(boards)
        self._link = path
        self.deaf = False
        self.plug()

    def plug(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self._link.symlink_to(os.ttyname(self._slave))
        self._scanning, self._wanted, self._peer, self._notifying = False, None, None, False
        self._pulled = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def pull(self):
        if self._pulled.is_set():
            return
        self._pulled.set()
        self._thread.join()
        self._link.unlink()
        os.close(self._master)
        os.close(self._slave)
        if self._peer:
            self._peer.disconnect()

    def write(self, data):
        with suppress(BlockingIOError):  # nobody is reading
            os.write(self._master, data)

    def _send(self, kind, group, number, payload):
        self.write(bytes([kind, len(payload), group, number]) + payload)

    def _event(self, group, number, payload):
        self._send(0x80, group, number, payload)

    def _run(self):
        buffer, advertised_s = b"", 0.0
        while not self._pulled.is_set():
            if select.select([self._master], [], [], 0.003)[0]:
                buffer += os.read(self._master, 4096)
            while len(buffer) >= 4 and len(buffer) >= (end := 4 + buffer[1]):
                if not self.deaf:
                    self._command(buffer[2], buffer[3], buffer[4:end])
                buffer = buffer[end:]
            if self._scanning and time.monotonic() - advertised_s > 0.1:
                advertised_s = time.monotonic()
                self._advertise()
            self._keep_link()

    def _advertise(self):
        self._event(6, 0, struct.pack("<bB6sBBB", -40, 0, b"speakr", 0, 255, 6) + b"\x05\x09Boom")
        for place, board in enumerate(self.boards):
            if board.advertising:
                # BrainFlow tells firmware 3 by a 19-letter name with a 3 as its twelfth.
                name = f"Ganglion 1.3 {board.name[-4:]}  " if board.firmware == 3 else board.name
                data = bytes([len(name) + 1, 9]) + name.encode() + b"\x02\x01\x06\x03\x03\x84\xfe"
                head = struct.pack("<bB6sBB", -70 + 10 * place, 0, _wire(board.address), 1, 255)
                self._event(6, 0, head + bytes([len(data)]) + data)

    def _keep_link(self):
        for board in self.boards:
            if board.advertising and _wire(board.address) + b"\x01" == self._wanted:
                board.connect()
                self._event(3, 0, b"\x00\x05" + self._wanted + struct.pack("<3HB", 10, 100, 0, 255))
                self._peer, self._wanted, self._notifying = board, None, False
        if self._peer and not self._peer.on:
            self._drop(0x0208)
        if self._peer and self._notifying:
            for packet in self._peer.due():
                self._event(4, 5, struct.pack("<BHBB", 0, _RECEIVE_HANDLE, 1, len(packet)) + packet)

    def _drop(self, reason):
        self._peer.disconnect()
        self._peer = None
        self._event(3, 4, struct.pack("<BH", 0, reason))

    def _command(self, group, number, payload):
        if group == 0:  # a reset
            self._scanning, self._wanted = False, None
            if self._peer:
                self._peer.disconnect()
                self._peer = None
        elif group == 6:
            busy = self._scanning or self._wanted is not None
            result = _WRONG_STATE if busy != (number == 4) else 0
            self._send(0, group, number, struct.pack("<H", result) + b"\0" * (number == 3))
            if not result:
                self._scanning, self._wanted = number == 2, payload[:7] if number == 3 else None
        else:
            result = 0 if self._peer and payload[0] == 0 else _NOT_CONNECTED
            self._send(0, group, number, struct.pack("<BH", payload[0], result))
            if not result and group == 3:
                self._drop(0x0216)
            elif not result and number in (1, 3, 5):
                self._procedure(number, payload)

    def _procedure(self, number, payload):
        (handle,) = struct.unpack_from("<H", payload, 1)
        if number == 1:
            for start, end, uuid in _SERVICES:
                self._event(4, 2, struct.pack("<BHHBH", 0, start, end, 2, uuid))
        elif number == 3:
            for at, uuid in _ATTRIBUTES:
                if at >= handle:
                    self._event(4, 4, struct.pack("<BHB", 0, at, len(uuid)) + uuid)
        elif handle == _SWITCH_HANDLE:
            self._notifying = payload[4:] == b"\x01\x00"
        elif handle == _SEND_HANDLE:
            self._peer.command(payload[4:])
        self._event(4, 1, struct.pack("<BHH", 0, 0, handle))
