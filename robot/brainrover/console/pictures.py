"""The camera's picture as JPEG. Viewers ask for each one, so a slow viewer only gets fewer."""

import asyncio
from math import inf

import cv2

from brainrover.core.messages import Image
from brainrover.service.service import Service

_FRESH_S = 0.1  # viewers who ask within this time share one picture
_STALE_S = 0.6
_WAKING_S = 0.6  # three pictures at the lowest rate
_QUALITY = 70


async def current_image(service: Service) -> Image | None:
    """A real camera rests while nobody asks, so its first picture is waited for.

    An old picture would mislead a driver, so it counts as none.
    """
    camera = service.backend.devices.camera
    if camera is None:
        return None
    for _ in range(round(_WAKING_S / _FRESH_S)):
        frame = camera.latest()
        if frame and service.clock() - frame.time_s < _STALE_S:
            return frame.bgr
        await asyncio.sleep(_FRESH_S)
    return None


class Pictures:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._jpeg: bytes | None = None
        self._made_s = -inf
        self._making = asyncio.Lock()

    async def jpeg(self) -> bytes | None:
        async with self._making:
            if self._service.clock() - self._made_s >= _FRESH_S:
                asked_s, image = self._service.clock(), await current_image(self._service)
                self._jpeg = None if image is None else await asyncio.to_thread(_encode, image)
                # Those who queued behind a vain wait do not each wait again.
                self._made_s = asked_s if self._jpeg else self._service.clock()
            return self._jpeg


def _encode(image: Image) -> bytes:
    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1].tobytes()
