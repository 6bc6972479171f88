"""Clients that ask of the console what its Drive page does, from a process of their own."""

import asyncio
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import aiohttp

from brainrover.core.messages import Stimulus
from brainrover.loop.requests import Flash, Flicker, Presence
from brainrover.sim.display import Display

_PICTURE_PAUSE_S = 0.1
_FRAME_S = 1 / 60
_ARM_EVERY_S = 0.5


@contextmanager
def viewing(link: str, count: int, driving: bool = False) -> Iterator[None]:
    """If `driving`, the first one keeps the robot armed, and shows its flashes."""
    command = [sys.executable, "-m", __name__, link, str(count), *["drive"] * driving]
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


async def _view(link: str, driving: bool) -> None:
    url, _, token = link.partition("/#token=")
    status: dict[str, Any] = {}

    async def pictures() -> None:
        while True:
            async with http.get("/api/camera.jpg") as response:
                await response.read()
            await asyncio.sleep(_PICTURE_PAUSE_S)

    async def messages() -> None:
        while True:
            message = json.loads(await socket.receive_str())
            if message["type"] == "status":
                status.update(message)

    async def arm() -> None:
        while driving:
            if not status.get("armed"):
                await socket.send_json({"type": "arm"})
            await asyncio.sleep(_ARM_EVERY_S)

    async def show() -> None:
        display = Display()
        while driving:
            reports: list[Flash | Flicker | Presence] = []
            stimulus = Stimulus(**status["stimulus"]) if status.get("stimulus") else None
            display.play(time.monotonic(), stimulus, reports.append)  # the robot's clock too
            for report in reports:
                kind = {Flash: "flash", Flicker: "flicker"}.get(type(report), "present")
                await socket.send_json({"type": kind, **asdict(report)})
            await asyncio.sleep(_FRAME_S)

    headers = {"Authorization": f"Bearer {token}"}
    async with (
        aiohttp.ClientSession(url, headers=headers, raise_for_status=True) as http,
        http.ws_connect("/api/socket") as socket,
    ):
        print("connected", flush=True)
        await asyncio.gather(pictures(), messages(), arm(), show())


async def _main(link: str, count: int, driving: bool) -> None:
    await asyncio.gather(*(_view(link, driving and not number) for number in range(count)))


if __name__ == "__main__":
    asyncio.run(_main(sys.argv[1], int(sys.argv[2]), driving=len(sys.argv) > 3))
