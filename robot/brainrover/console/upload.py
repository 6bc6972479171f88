"""`POST /api/upload`: a model file as the body, checked as `brainrover push` has it checked."""

import asyncio
import hashlib

from aiohttp import web

from brainrover.console.access import Refused
from brainrover.console.actions import Caller
from brainrover.core.errors import InputError
from brainrover.service.incoming import keep_model, verify_model
from brainrover.storage.data_folder import Store

MAX_UPLOAD_BYTES = 8 << 20  # a 16-channel model is under 2 MB
_ARRIVES_WITHIN_S = 120.0
_TOO_LARGE = (
    f"A model that is uploaded may have at most {MAX_UPLOAD_BYTES >> 20} MB. "
    "Check that this is the .brm file, and not a recording."
)


class Uploads:
    def __init__(self) -> None:
        self._turn = asyncio.Lock()  # one at a time, which bounds the memory that they take

    async def take(self, request: web.Request, caller: Caller) -> None:
        if (request.content_length or 0) > MAX_UPLOAD_BYTES:
            raise Refused(413, _TOO_LARGE)
        if self._turn.locked():
            raise InputError("Another model is being uploaded. Try again when that is done.")
        caller.need_idle()
        service, name = caller.service, request.query.get("name", "uploaded.brm")
        wearer = request.query.get("wearer", service.view.setup.active.wearer)
        async with self._turn:
            data = await _read(request)
            sha256 = hashlib.sha256(data).hexdigest()
            if request.query.get("sha256", sha256).lower() != sha256:
                raise Refused(400, "The model did not arrive whole. Upload it again.")
            channels = service.backend.devices.eeg.channels
            await asyncio.to_thread(verify_model, data, name, channels, "The board (see Set-up)")
            async with caller.changing_files():
                await asyncio.to_thread(_activate, service.store, wearer, name, data)


def _activate(store: Store, wearer: str, name: str, data: bytes) -> None:
    store.activate(keep_model(store, store.spelling(wearer), name, data))


async def _read(request: web.Request) -> bytes:
    data = bytearray()
    try:
        async with asyncio.timeout(_ARRIVES_WITHIN_S):
            async for chunk in request.content.iter_chunked(1 << 16):
                data += chunk
                if len(data) > MAX_UPLOAD_BYTES:
                    raise Refused(413, _TOO_LARGE)
    except (TimeoutError, ConnectionError, web.RequestPayloadError) as error:
        raise Refused(400, "The model did not arrive whole. Upload it again.") from error
    return bytes(data)
