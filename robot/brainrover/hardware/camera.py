"""The camera, read by a thread: USB through OpenCV, CSI through rpicam-vid."""

import os
import select
import subprocess
import threading
from collections.abc import Callable
from contextlib import closing
from math import inf
from pathlib import Path
from typing import Protocol

import numpy as np

from brainrover.config.pins import CameraConfig
from brainrover.core.clock import Clock
from brainrover.core.messages import Frame, Image

# On a Pi, /dev/video0 is often the CSI receiver or a codec. Only USB cameras are listed here.
USB_CAMERAS = Path("/dev/v4l/by-id")

_WANTED_FOR_S = 3.0  # pictures are decoded for this long after the last call for one
_STALE_S = 1.0
_FIRST_RETRY_S, _LAST_RETRY_S = 0.5, 20.0
_SILENCE_S = 8.0  # rpicam-vid takes a few seconds to start on a Pi 3
_JPEG_START, _JPEG_END = b"\xff\xd8\xff", b"\xff\xd9"
_MOST_BYTES = 4 << 20


class Capture(Protocol):
    def grab(self) -> None:
        """Wait for the next picture, without decoding it. Raises OSError if the camera is gone."""

    def decode(self) -> Image | None:
        """The picture last grabbed, or None if it is damaged."""

    def close(self) -> None: ...


class _UsbCapture:
    def __init__(self, device: str, config: CameraConfig) -> None:
        import cv2

        self._video = cv2.VideoCapture(device, cv2.CAP_V4L2)
        if not self._video.isOpened():
            raise OSError(f"{device} does not open. Check its cable, and the video group.")
        self._video.set(cv2.CAP_PROP_FRAME_WIDTH, config.width_px)
        self._video.set(cv2.CAP_PROP_FRAME_HEIGHT, _height_px(config))
        self._video.set(cv2.CAP_PROP_FPS, config.rate_hz)

    def grab(self) -> None:
        if not self._video.grab():
            raise OSError("The USB camera stopped. Check its cable.")

    def decode(self) -> Image | None:
        good, bgr = self._video.retrieve()
        return np.asarray(bgr, np.uint8) if good else None

    def close(self) -> None:
        self._video.release()


class _CsiCapture:
    def __init__(self, config: CameraConfig) -> None:
        command = [
            *("rpicam-vid", "--nopreview", "--timeout", "0", "--codec", "mjpeg", "--flush"),
            *("--width", str(config.width_px), "--height", str(_height_px(config))),
            # For so small a picture it would choose a sensor mode that crops most of the view.
            *("--mode", "1640:1232", "--framerate", str(config.rate_hz)),
            *("--quality", "80", "--output", "-"),
        ]
        try:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except FileNotFoundError as error:
            raise OSError(
                "No camera found. Plug in a USB one, or install rpicam-apps-lite for a CSI one."
            ) from error
        self._rest = self._jpeg = b""

    def grab(self) -> None:
        assert self._process.stdout
        pipe = self._process.stdout.fileno()
        # Inside a JPEG's data every 0xFF is escaped, so the marks cannot turn up by chance.
        while (end := self._rest.rfind(_JPEG_END)) < 0:
            data = os.read(pipe, 1 << 20) if select.select([pipe], [], [], _SILENCE_S)[0] else b""
            if not data:
                raise OSError(
                    "No camera found. Plug in a USB one, or check the CSI ribbon with "
                    "`rpicam-hello --list-cameras`."
                )
            self._rest = self._rest[-_MOST_BYTES:] + data
        end += len(_JPEG_END)
        start = max(0, self._rest.rfind(_JPEG_START, 0, end))  # the newest, if several came
        self._jpeg, self._rest = self._rest[start:end], self._rest[end:]

    def decode(self) -> Image | None:
        import cv2

        bgr = cv2.imdecode(np.frombuffer(self._jpeg, np.uint8), cv2.IMREAD_COLOR)
        return None if bgr is None else np.asarray(bgr, np.uint8)

    def close(self) -> None:
        with self._process:
            self._process.kill()


def open_capture(config: CameraConfig) -> Capture:
    """Raises OSError, with cause and remedy, if there is no camera."""
    named = [config.device] if config.device != "auto" else []
    usb = named or sorted(map(str, USB_CAMERAS.glob("*-video-index0")))
    if config.kind == "csi" or (config.kind == "auto" and not usb):
        return _CsiCapture(config)
    if not usb or not Path(usb[0]).exists():
        raise OSError("No USB camera found. Plug it in, and check camera.device.")
    return _UsbCapture(usb[0], config)


class PiCamera:
    """After a few seconds with no call, `latest` gives None until the next picture comes."""

    def __init__(
        self,
        config: CameraConfig,
        clock: Clock,
        open_capture: Callable[[CameraConfig], Capture] = open_capture,
    ) -> None:
        self._config, self._clock, self._open_capture = config, clock, open_capture
        self._frame: Frame | None = None
        self._asked_s = -inf
        self.trouble = ""
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="camera", daemon=True)
        self._thread.start()

    def latest(self) -> Frame | None:
        frame, self._asked_s = self._frame, self._clock()
        return frame if frame and self._asked_s - frame.time_s <= _STALE_S else None

    def close(self) -> None:
        self._closing.set()
        self._thread.join(0.5)

    def _run(self) -> None:
        retry_s = _FIRST_RETRY_S
        while not self._closing.is_set():
            try:
                with closing(self._open_capture(self._config)) as capture:
                    while not self._closing.is_set():
                        capture.grab()
                        self.trouble, retry_s = "", _FIRST_RETRY_S
                        self._keep(capture)
            except Exception as error:  # OpenCV's own errors too: the thread must live to retry
                self._frame, self.trouble = None, str(error)
            self._closing.wait(retry_s)
            retry_s = min(2 * retry_s, _LAST_RETRY_S)

    def _keep(self, capture: Capture) -> None:
        now_s = self._clock()
        # Many USB cameras ignore the rate and the size that they are asked for.
        too_soon = self._frame and now_s - self._frame.time_s < 0.8 / self._config.rate_hz
        if too_soon or now_s - self._asked_s > _WANTED_FOR_S or (bgr := capture.decode()) is None:
            return
        if (scale := self._config.width_px / bgr.shape[1]) != 1:
            import cv2

            size = self._config.width_px, round(bgr.shape[0] * scale)
            bgr = np.asarray(cv2.resize(bgr, size, interpolation=cv2.INTER_AREA), np.uint8)
        self._frame = Frame(bgr[::-1, ::-1].copy() if self._config.upside_down else bgr, now_s)


def _height_px(config: CameraConfig) -> int:
    return config.width_px * 3 // 8 * 2
