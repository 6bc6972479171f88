"""The camera's picture as JPEG. Viewers ask for each one, so a slow viewer only gets fewer."""

import asyncio
from math import inf

import cv2

from brainrover.messages import Image
from brainrover.service.service import Service

_FRESH_S = 0.1  # viewers who ask within this time share one picture
_STALE_S = 2.0
_QUALITY = 70


def current_image(service: Service) -> Image | None:
    """An old picture would mislead a driver, so it counts as none."""
    camera = service.body.devices.camera
    frame = camera.latest() if camera else None
    return frame.bgr if frame and service.clock() - frame.time_s < _STALE_S else None


class Pictures:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._jpeg: bytes | None = None
        self._made_s = -inf
        self._making = asyncio.Lock()

    async def jpeg(self) -> bytes | None:
        async with self._making:
            if self._service.clock() - self._made_s >= _FRESH_S:
                self._made_s = self._service.clock()
                self._jpeg = await asyncio.to_thread(self._encode)
            return self._jpeg

    def _encode(self) -> bytes | None:
        image = current_image(self._service)
        if image is None:
            return None
        return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1].tobytes()
