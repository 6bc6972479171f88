"""Past drives: the run logs in which the robot was armed, to list and to download."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from aiohttp import web

from brainrover.console.access import Refused
from brainrover.core.errors import InputError
from brainrover.runlog.folder import list_logs
from brainrover.runlog.format import ARMING_ID
from brainrover.runlog.index import ending, has_messages
from brainrover.runlog.reader import LogReader

_NEWEST = 100  # logs that are looked through
_PIECE_BYTES = 1 << 18


class Drives:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    async def listing(self, request: web.Request) -> web.Response:
        return web.json_response({"drives": await asyncio.to_thread(lambda: list(self._found()))})

    async def download(self, request: web.Request) -> web.StreamResponse:
        """A log that is still open, or lost power, is sent with an index added."""
        name = request.query.get("name", "")
        try:
            [path] = (path for path in list_logs(self._folder) if path.name == name)
            file = path.open("rb")
        except (OSError, ValueError) as error:
            raise Refused(404, "There is no such drive. Old logs make room for new.") from error
        with file:
            left, end = await asyncio.to_thread(_ending, path)
            response = web.StreamResponse(
                headers={"Content-Disposition": f"attachment; filename={name}"}
            )
            response.content_type, response.content_length = (
                "application/octet-stream",
                left + len(end),
            )
            await response.prepare(request)
            if request.method != "HEAD":
                while piece := await asyncio.to_thread(file.read, min(left, _PIECE_BYTES)):
                    left -= len(piece)
                    await response.write(piece)
                await response.write_eof(end)
        return response

    def _found(self) -> Iterator[dict[str, Any]]:
        for path in reversed(list_logs(self._folder)[-_NEWEST:]):
            with suppress(OSError):  # the quota may remove it meanwhile
                stat = path.stat()
                if _may_hold_a_drive(path, stat.st_size):
                    yield {"name": path.name, "bytes": stat.st_size, "modified": stat.st_mtime}


@lru_cache(2 * _NEWEST)
def _may_hold_a_drive(path: Path, size: int) -> bool:
    """`size` makes a log that has grown be looked through again."""
    try:
        return LogReader(path).version == 1 or has_messages(path, ARMING_ID)
    except InputError:
        return False


def _ending(path: Path) -> tuple[int, bytes]:
    with suppress(InputError):
        if LogReader(path).version > 1:
            return ending(path)
    return path.stat().st_size, b""
