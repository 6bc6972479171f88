"""The BLED112 dongle as a Radio."""

import struct
import threading
from contextlib import suppress

from brainrover.boards.ganglion import bgapi, radio
from brainrover.boards.ganglion.radio import Advert
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError

_ANSWER_S = 6.0
_SETTLE_S = 0.1
_OBSERVE_ALL = b"\x02"
_CONNECTED = 0x01  # a flag of the connection's status
_NAME_FIELDS = (0x08, 0x09)  # of an advertisement: the short name and the whole one
_PRIMARY_SERVICE = b"\x00\x28"
_CLIENT_CONFIGURATION = b"\x02\x29"
_NOTIFY = b"\x01\x00"
# An interval of 12.5 to 95 ms, a time-out of 1 s and no latency. BrainFlow found that others
# lose packets.
_TIMING = struct.pack("<4H", 10, 76, 100, 0)


class Dongle:
    def __init__(self, device: str, clock: Clock, stop: threading.Event) -> None:
        self.name = f"the dongle at {device}"
        self._api = bgapi.Bgapi(device, clock, stop)
        self._peers: dict[str, bytes] = {}  # each address, as the dongle wants it, and its type
        self._link: bytes | None = None  # the connection's handle
        self._send_handle = self._receive_handle = b""
        self._packets: list[tuple[bytes, float]] = []

    def scan(self, seconds: float, until_address: str = "") -> list[Advert]:
        self._clear()
        self._call(bgapi.DISCOVER, _OBSERVE_ALL)
        heard: dict[str, Advert] = {}
        for event in self._api.events(seconds):
            if event.code != bgapi.SCAN_RESPONSE:
                continue
            rssi_dbm, peer = struct.unpack_from("<bx7s", event.payload)
            address = peer[5::-1].hex(":").upper()
            name = _name_in(event.payload[11:]) or (heard[address].name if address in heard else "")
            self._peers[address] = peer
            heard[address] = radio.hear(address, name, rssi_dbm)
            if address == until_address:
                break
        self._api.call(bgapi.END_PROCEDURE)
        if not heard and not self._api.answered:
            raise InputError(
                f"Nothing answers on {self.name}. Plug it in again, and check that "
                "[eeg] port names the BLED112."
            )
        return list(heard.values())

    def connect(self, address: str) -> None:
        self._call(bgapi.CONNECT_DIRECT, self._peers[address] + _TIMING)
        for event in self._api.events(_ANSWER_S):
            if event.code == bgapi.CONNECTION_STATUS and event.payload[1] & _CONNECTED:
                self._link = event.payload[:1]
                break
        else:
            raise InputError(radio.NO_ANSWER)
        everywhere = struct.pack("<HH", 1, 0xFFFF)
        services = self._procedure(bgapi.READ_BY_GROUP_TYPE, everywhere + _array(_PRIMARY_SERVICE))
        spans = [
            found[1:5] for found in services if found[6:] == radio.SERVICE.to_bytes(2, "little")
        ]
        if not spans:
            raise InputError(radio.NOT_A_GANGLION)
        attributes = self._procedure(bgapi.FIND_INFORMATION, spans[0])
        handles, uuids = [found[1:3] for found in attributes], [found[4:] for found in attributes]
        try:
            receive = uuids.index(radio.RECEIVE.bytes[::-1])
            switch = uuids.index(_CLIENT_CONFIGURATION, receive)
            self._send_handle = handles[uuids.index(radio.SEND.bytes[::-1])]
        except ValueError as error:
            raise InputError(radio.NOT_A_GANGLION) from error
        self._receive_handle = handles[receive]
        self._procedure(bgapi.ATTRIBUTE_WRITE, handles[switch] + _array(_NOTIFY))

    def send(self, command: bytes) -> None:
        self._procedure(bgapi.ATTRIBUTE_WRITE, self._send_handle + _array(command))

    def receive(self) -> list[tuple[bytes, float]]:
        for event in self._api.poll():
            self._heed(event)
        packets, self._packets = self._packets, []
        return packets

    def close(self) -> None:
        """The board stops its stream by itself when it is disconnected."""
        with suppress(InputError):
            if self._link is None:
                self._api.send(bgapi.END_PROCEDURE)
            else:
                self._api.send(bgapi.DISCONNECT, self._link)
        self._api.close()

    def _clear(self) -> None:
        """End what a killed program left running: a board that is connected does not advertise.

        A reset would do it too, but makes the dongle leave the USB bus and maybe change its name.
        """
        self._api.call(bgapi.END_PROCEDURE)
        for link in range(3):  # as many as the dongle's stock firmware allows
            self._api.call(bgapi.DISCONNECT, bytes([link]))
        for _ in self._api.events(_SETTLE_S):
            pass
        self._api.forget()

    def _call(self, code: bgapi.Code, payload: bytes) -> None:
        if error := self._api.call(code, payload):
            raise InputError(
                f"The dongle refused a command (BGAPI error {error:#06x}). "
                "If this goes on, plug it in again."
            )

    def _procedure(self, code: bgapi.Code, arguments: bytes) -> list[bytes]:
        """Ask something of the board, and give what it found."""
        assert self._link is not None
        self._call(code, self._link + arguments)
        found = []
        for event in self._api.events(_ANSWER_S):
            self._heed(event)
            if event.code in (bgapi.GROUP_FOUND, bgapi.INFORMATION_FOUND):
                found.append(event.payload)
            elif event.code == bgapi.PROCEDURE_COMPLETED:
                if code == bgapi.ATTRIBUTE_WRITE and any(event.payload[1:3]):
                    break
                return found
        raise InputError(radio.NO_ANSWER)

    def _heed(self, event: bgapi.Event) -> None:
        if event.payload[:1] != self._link:
            return
        if event.code == bgapi.CONNECTION_LOST:
            raise InputError(radio.DISCONNECTED)
        if event.code == bgapi.ATTRIBUTE_VALUE and event.payload[1:3] == self._receive_handle:
            self._packets.append((event.payload[5:], event.arrival_s))


def _array(data: bytes) -> bytes:
    return bytes([len(data)]) + data


def _name_in(advertisement: bytes) -> str:
    """An advertisement is a run of fields: a length, a type and the content."""
    while len(advertisement) > 1:
        size, kind = advertisement[:2]
        if size and kind in _NAME_FIELDS:
            return advertisement[2 : 1 + size].decode(errors="replace")
        advertisement = advertisement[1 + size :]
    return ""
