"""Serving the console on a thread of its own, so that no request can delay the loop."""

import asyncio
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress

from aiohttp import web

from brainrover.console.routes import Routes
from brainrover.core.errors import InputError
from brainrover.service.service import Service

_CHECK_EVERY_S = 0.25


def listen(host: str, port: int) -> socket.socket:
    """Done before any device is opened, so that a second copy of the program disturbs nothing."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"The console cannot listen on {host} port {port}: {error.strerror}. If brainrover is "
            "running already, stop it; or else choose another port with --port."
        ) from error


@contextmanager
def serving(service: Service, listener: socket.socket, token: str) -> Iterator[None]:
    started: Future[None] = Future()
    stopping = threading.Event()

    async def serve() -> None:
        try:
            routes = Routes(service, token)
            runner = web.AppRunner(routes.app, access_log=None, shutdown_timeout=0.2)
            await runner.setup()
            await web.SockSite(runner, listener).start()
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(None)
        while not stopping.is_set():
            await asyncio.sleep(_CHECK_EVERY_S)
            routes.driver_lock.check()
        with suppress(TimeoutError):
            await asyncio.wait_for(runner.cleanup(), 1)

    thread = threading.Thread(target=lambda: asyncio.run(serve()), name="console", daemon=True)
    thread.start()
    started.result()
    try:
        yield
    finally:
        service.listeners, service.after_tick = [], lambda: None
        stopping.set()
        thread.join(3)
