"""Clients that ask of the console what its Drive page does, from a process of their own."""

import asyncio
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import aiohttp

_PICTURE_PAUSE_S = 0.1


@contextmanager
def viewing(link: str, count: int) -> Iterator[None]:
    command = [sys.executable, "-m", __name__, link, str(count)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout
            for _ in range(count):
                process.stdout.readline()
            yield
            if process.poll() is not None:
                raise RuntimeError("The benchmark's viewers lost the console.")
        finally:
            process.kill()


async def _view(link: str) -> None:
    url, _, token = link.partition("/#token=")

    async def pictures() -> None:
        while True:
            async with http.get("/api/camera.jpg") as response:
                await response.read()
            await asyncio.sleep(_PICTURE_PAUSE_S)

    async def messages() -> None:
        while True:
            await socket.receive_str()

    headers = {"Authorization": f"Bearer {token}"}
    async with (
        aiohttp.ClientSession(url, headers=headers, raise_for_status=True) as http,
        http.ws_connect("/api/socket") as socket,
    ):
        print("connected", flush=True)
        await asyncio.gather(pictures(), messages())


async def _main(link: str, count: int) -> None:
    await asyncio.gather(*(_view(link) for _ in range(count)))


if __name__ == "__main__":
    asyncio.run(_main(sys.argv[1], int(sys.argv[2])))
