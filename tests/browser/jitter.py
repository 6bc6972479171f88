"""A TCP relay on loopback that holds each piece of data for a random time, keeping their order."""

import asyncio
import threading
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from random import Random


@contextmanager
def jittery_relay(to_port, most_s, cut=None):
    """Yields the port to connect to. While the Event `cut` is set, nothing at all gets through."""
    random, started = Random(0), Future()

    async def carry(reader, writer):
        loop, due_s = asyncio.get_running_loop(), 0.0
        with suppress(ConnectionError):
            while data := await reader.read(1 << 16):
                while cut and cut.is_set():
                    await asyncio.sleep(0.01)
                due_s = max(due_s + 1e-6, loop.time() + random.uniform(0, most_s))
                loop.call_at(due_s, lambda data=data: writer.is_closing() or writer.write(data))
        while cut and cut.is_set():
            await asyncio.sleep(0.01)
        loop.call_at(due_s + 1e-6, writer.close)

    async def relay(reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", to_port)
        with suppress(asyncio.CancelledError):
            await asyncio.gather(carry(reader, far_writer), carry(far_reader, writer))

    async def serve():
        server, done = await asyncio.start_server(relay, "127.0.0.1", 0), asyncio.Event()
        started.set_result((server.sockets[0].getsockname()[1], asyncio.get_running_loop(), done))
        await done.wait()
        server.close()

    thread = threading.Thread(target=lambda: asyncio.run(serve()), daemon=True)
    thread.start()
    port, loop, done = started.result(30)
    try:
        yield port
    finally:
        loop.call_soon_threadsafe(done.set)
        thread.join(30)
