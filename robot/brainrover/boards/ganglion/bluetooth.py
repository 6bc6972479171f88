"""The computer's own Bluetooth as a Radio, through bleak."""

import asyncio
import threading
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, TypeVar

from bleak import BleakAdapter, BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakError

from brainrover.boards.ganglion import radio
from brainrover.boards.ganglion.radio import Advert
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.eeg.live import POLL_S, Closing

_T = TypeVar("_T")
_CONNECT_S = 20.0
_ANSWER_S = 6.0
_CLOSE_S = 1.0
_UNUSABLE = (
    "Bluetooth cannot be used. Switch it on (sudo rfkill unblock bluetooth; bluetoothctl power "
    "on), or plug in the Ganglion's dongle."
)


class Bluetooth:
    """Runs an event loop of its own, on the caller's thread and only during a call."""

    name = "Bluetooth"

    def __init__(self, clock: Clock, stop: threading.Event) -> None:
        self._clock = clock
        self._stop = stop
        self._loop = asyncio.new_event_loop()
        self._devices: dict[str, BLEDevice] = {}
        self._client: BleakClient | None = None
        self._packets: list[tuple[bytes, float]] = []
        self._news: asyncio.Future[None] = self._loop.create_future()

    def scan(self, seconds: float, until_address: str = "") -> list[Advert]:
        return self._run(self._scan(seconds, until_address), seconds + _ANSWER_S, _UNUSABLE)

    def connect(self, address: str) -> None:
        self._run(self._connect(self._devices[address]), _CONNECT_S, radio.NO_ANSWER)

    def send(self, command: bytes) -> None:
        self._run(self._send(command), _ANSWER_S, radio.NO_ANSWER)

    def receive(self) -> list[tuple[bytes, float]]:
        assert self._client
        timer = self._loop.call_later(POLL_S, self._wake)  # a task for each packet costs far more
        self._loop.run_until_complete(self._news)
        timer.cancel()
        self._news = self._loop.create_future()
        packets, self._packets = self._packets, []
        if not packets and not self._client.is_connected:
            raise InputError(radio.DISCONNECTED)
        return packets

    def close(self) -> None:
        """The board stops its stream by itself when it is disconnected."""
        if self._client:
            with suppress(Exception):
                self._loop.run_until_complete(asyncio.wait_for(self._client.disconnect(), _CLOSE_S))
        if tasks := asyncio.all_tasks(self._loop):
            for task in tasks:
                task.cancel()
            self._loop.run_until_complete(asyncio.wait(tasks, timeout=_CLOSE_S))
        self._loop.close()

    def _run(self, work: Coroutine[Any, Any, _T], seconds: float, trouble: str) -> _T:
        """Work that is given up on is cancelled by `close`: its clean-up may hang as well."""
        task = self._loop.create_task(work)
        deadline_s = self._loop.time() + seconds
        while not task.done():
            if self._stop.is_set():
                raise Closing
            if self._loop.time() > deadline_s:
                raise InputError(trouble)
            self._loop.run_until_complete(asyncio.wait([task], timeout=POLL_S))
        try:
            return task.result()
        except (BleakError, OSError, EOFError) as error:
            cause = next((part for part in error.args if isinstance(part, str)), repr(error))
            raise InputError(f"{trouble} The system said: {cause}") from error

    async def _scan(self, seconds: float, until_address: str) -> list[Advert]:
        heard: dict[str, Advert] = {}
        found = asyncio.Event()

        def note(device: BLEDevice, data: AdvertisementData | None = None) -> None:
            name = (data and data.local_name) or device.name or ""
            advert = radio.hear(device.address, name, data.rssi if data else None)
            heard[advert.address], self._devices[advert.address] = advert, device
            if advert.address == until_address:
                found.set()

        # BlueZ keeps the connection of a killed program, and a connected board does not advertise.
        with suppress(NotImplementedError):
            adapter = await BleakAdapter.get()
            for device in await adapter.get_connected_devices([f"{radio.SERVICE:04x}"]):
                note(device)
        async with BleakScanner(note):
            with suppress(TimeoutError):
                await asyncio.wait_for(found.wait(), seconds)
        return list(heard.values())

    async def _connect(self, device: BLEDevice) -> None:
        self._client = BleakClient(device, lambda _: self._wake(), timeout=_CONNECT_S)
        await self._client.connect()
        if not all(map(self._client.services.get_characteristic, (radio.RECEIVE, radio.SEND))):
            raise InputError(radio.NOT_A_GANGLION)
        await self._client.start_notify(radio.RECEIVE, self._notified)

    async def _send(self, command: bytes) -> None:
        assert self._client
        await self._client.write_gatt_char(radio.SEND, command, response=False)

    def _notified(self, _: object, packet: bytearray) -> None:
        self._packets.append((bytes(packet), self._clock()))
        self._wake()

    def _wake(self) -> None:
        if not self._news.done():
            self._news.set_result(None)
