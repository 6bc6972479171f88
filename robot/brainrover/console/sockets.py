"""The WebSocket: status and events go out, and actions come in."""

import asyncio
import json
from collections import deque
from contextlib import suppress
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

from brainrover.console import describe
from brainrover.console.access import Refused
from brainrover.console.actions import Caller, perform
from brainrover.console.driver_lock import CLOSED, LOST, DriverLock, Page, Place
from brainrover.console.limits import RateLimit
from brainrover.core.errors import InputError
from brainrover.loop.events import Event
from brainrover.loop.requests import MeasureImpedance
from brainrover.service.service import Service

MAX_MESSAGE_BYTES = 4096
MAX_CLIENTS = 16
_BACKLOG = 200
_BROKEN = (None, WSCloseCode.ABNORMAL_CLOSURE, 4000)  # the last: a page gave up on its socket


class _Client:
    """A slow client misses old statuses and events. It never holds up the others, or the loop."""

    def __init__(self, socket: web.WebSocketResponse, name: str | None) -> None:
        self._socket = socket
        self.identity: object = Page(name) if name else self
        self.replaced = False  # by a newer socket of the same page
        self._messages: deque[str] = deque(maxlen=_BACKLOG)
        self._status: str | None = None
        self._due = asyncio.Event()

    def send(self, text: str) -> None:
        self._messages.append(text)
        self._due.set()

    def send_status(self, text: str) -> None:
        self._status = text
        self._due.set()

    async def keep_sending(self) -> None:
        with suppress(ConnectionError):
            while await self._due.wait():
                self._due.clear()
                status, self._status = self._status, None
                if status:
                    await self._socket.send_str(status)
                while self._messages:
                    await self._socket.send_str(self._messages.popleft())


class Sockets:
    def __init__(self, service: Service, driver_lock: DriverLock, files_lock: asyncio.Lock) -> None:
        self._service, self._driver_lock, self._files_lock = service, driver_lock, files_lock
        self._loop = asyncio.get_running_loop()
        self._clients: set[_Client] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._heard: list[dict[str, Any]] = []
        self._view = service.view

    def hear(self, event: Event) -> None:
        """Called in the robot's loop."""
        if self._clients and (message := describe.event(event)):
            self._heard.append(message)

    def pass_on(self) -> None:
        """Called after each tick. Woken any sooner, this thread would run before the motors."""
        heard, self._heard = self._heard, []
        shown, self._view = self._view, self._service.view
        if self._clients and (heard or self._view is not shown):
            self._loop.call_soon_threadsafe(self._broadcast, heard, self._view is not shown)

    async def serve(self, request: web.Request) -> web.StreamResponse:
        if len(self._clients) >= MAX_CLIENTS:
            raise Refused(429, f"{MAX_CLIENTS} pages are open already. Close one.")
        socket = web.WebSocketResponse(max_msg_size=MAX_MESSAGE_BYTES, heartbeat=10, compress=False)
        await socket.prepare(request)
        client = _Client(socket, request.query.get("driver"))
        self._replace(client.identity)
        caller = Caller(client.identity, self._service, self._driver_lock, self._files_lock)
        limit = RateLimit(per_s=100, burst=200, clock=self._service.clock)
        self._clients.add(client)
        sending = asyncio.create_task(client.keep_sending())
        try:
            self._send_status()
            async for message in socket:
                if client.replaced:  # what it still holds was sent long ago
                    break
                if message.type is WSMsgType.TEXT:
                    self._take(message.data, client, caller, limit)
        finally:
            self._clients.discard(client)
            sending.cancel()
            if not client.replaced:  # and it leaves after any action that it has just sent
                reason = LOST if socket.close_code in _BROKEN else CLOSED
                self._loop.call_soon(self._driver_lock.leave, client.identity, reason)
            if not self._clients and self._service.view.source.state == "impedance":
                self._service.submit(MeasureImpedance(False))  # the button could not end it
        return socket

    def _replace(self, identity: object) -> None:
        """A page that comes back may do so before its dead socket is found to be dead."""
        for old in [client for client in self._clients if client.identity == identity]:
            old.replaced = True
            self._clients.discard(old)
            self._driver_lock.leave(identity, LOST)

    def _take(self, text: str, client: _Client, caller: Caller, limit: RateLimit) -> None:
        try:
            fields = json.loads(text)
            name, number = str(fields.pop("type")), fields.pop("id", None)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            client.send(_reply(None, 'A message must be a JSON object with a "type".'))
            return
        if name != "stop" and not limit.allow():
            client.send(_reply(number, "Too many messages. Send at most 100 a second."))
        else:
            # A task of its own, so that a slow action never holds up a stop that follows it.
            task = asyncio.create_task(self._perform(name, fields, number, client, caller))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _perform(
        self, name: str, fields: Any, number: object, client: _Client, caller: Caller
    ) -> None:
        try:
            await perform(name, fields, caller)
        except (InputError, Refused) as refusal:
            self._send_status()  # a page shows a refusal until the status behind it changes
            client.send(_reply(number, str(refusal)))
        else:
            if number is not None:
                self._send_status()
                client.send(_reply(number, None))

    def _broadcast(self, messages: list[dict[str, Any]], with_status: bool) -> None:
        for text in map(json.dumps, messages):
            for client in self._clients:
                client.send(text)
        if with_status:
            self._send_status()

    def _send_status(self) -> None:
        status = {"type": "status", **describe.status(self._service.view)}
        texts: dict[Place, str] = {}
        for client in self._clients:
            place = self._driver_lock.place_of(client.identity)
            if place not in texts:
                texts[place] = json.dumps({**status, **place._asdict()})
            client.send_status(texts[place])


def _reply(number: object, error: str | None) -> str:
    return json.dumps({"type": "reply", "id": number, "error": error})
