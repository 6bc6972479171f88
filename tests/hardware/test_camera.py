import queue
from contextlib import closing
from unittest.mock import Mock

import cv2
import numpy as np
import pytest

from brainrover.config.pins import CameraConfig
from brainrover.hardware import camera
from brainrover.hardware.camera import PiCamera, open_capture
from tests.hardware.header import fake_program
from tests.waiting import wait_for


@pytest.fixture(autouse=True)
def usb_cameras(tmp_path, monkeypatch):
    monkeypatch.setattr(camera, "USB_CAMERAS", tmp_path)
    return tmp_path


def picture(shade, size=(240, 320)):
    bgr = np.full((*size, 3), shade, np.uint8)
    bgr[:20, :20] = 255
    return bgr


class FedCapture:
    """Grabs what the test feeds it."""

    def __init__(self):
        self._fed, self._taken = queue.Queue(), None
        self.decoded = self.grabs = self.fed = 0

    def feed(self, item):
        """Returns once the camera's thread is back for more."""
        self._fed.put(item)
        self.fed += 1
        wait_for(lambda: self.grabs > self.fed)

    def grab(self):
        self.grabs += 1
        self._taken = self._fed.get()
        if isinstance(self._taken, Exception):
            raise self._taken

    def decode(self):
        self.decoded += 1
        return self._taken

    def close(self):
        pass


def test_pictures_are_decoded_only_while_someone_asks(clock):
    capture = FedCapture()
    with closing(PiCamera(CameraConfig(), clock, lambda _: capture)) as cam:
        capture.feed(picture(1))
        assert (capture.decoded, cam.latest()) == (0, None)
        capture.feed(picture(2))
        capture.feed(picture(3))  # sooner than the rate allows
        assert (cam.latest().bgr[-1, -1, 0], cam.latest().time_s) == (2, clock())
        clock.advance(4)
        capture.feed(picture(4))
        assert (capture.decoded, cam.latest()) == (1, None)


def test_it_reconnects_and_gives_no_old_picture_meanwhile(clock):
    capture = FedCapture()
    with closing(PiCamera(CameraConfig(upside_down=True), clock, lambda _: capture)) as cam:
        cam.latest()
        capture.feed(picture(1))
        capture.feed(OSError("unplugged"))
        assert (cam.latest(), cam.trouble) == (None, "unplugged")
        capture.feed(picture(2, size=(480, 640)))
        bgr = cam.latest().bgr
        assert (bgr.shape, bgr[0, 0, 0], bgr[-1, -1, 0], cam.trouble) == ((240, 320, 3), 2, 255, "")


def test_a_csi_camera_is_read_from_rpicam_vid(tmp_path, monkeypatch):
    one, two, three = (cv2.imencode(".jpg", picture(shade))[1].tobytes() for shade in (40, 80, 120))
    (tmp_path / "first").write_bytes(b"noise" + one + two + three[:100])
    (tmp_path / "second").write_bytes(three[100:])
    script = 'echo "$@" > arguments; cat first; until [ -e go ]; do sleep 0.02; done; cat second'
    fake_program(tmp_path, monkeypatch, "rpicam-vid", script)
    with closing(open_capture(CameraConfig())) as capture:
        capture.grab()
        assert capture.decode()[-1, -1, 0] == 80  # the newest whole one
        (tmp_path / "go").touch()
        capture.grab()
        assert capture.decode()[-1, -1, 0] == 120
        with pytest.raises(OSError, match="CSI ribbon"):
            capture.grab()
    arguments = (tmp_path / "arguments").read_text()
    assert "--timeout 0 --codec mjpeg --flush --width 320 --height 240" in arguments


def test_a_usb_camera_is_preferred_and_read_by_opencv(usb_cameras, monkeypatch, clock):
    # A film stands in for the device, so OpenCV's own grab and retrieve are used.
    film = str(usb_cameras / "film.avi")
    writer = cv2.VideoWriter(film, cv2.VideoWriter.fourcc(*"MJPG"), 10, (320, 240))
    writer.write(picture(80))
    writer.release()
    for index in (0, 1):
        (usb_cameras / f"usb-Acme-video-index{index}").touch()
    opener = Mock(return_value=cv2.VideoCapture(film))
    monkeypatch.setattr(cv2, "VideoCapture", opener)
    with closing(open_capture(CameraConfig())) as capture:
        capture.grab()
        assert capture.decode()[-1, -1, 0] == pytest.approx(80, abs=3)
        with pytest.raises(OSError, match="stopped"):
            capture.grab()
    opener.assert_called_once_with(str(usb_cameras / "usb-Acme-video-index0"), cv2.CAP_V4L2)


@pytest.mark.parametrize("kind", ["auto", "usb", "csi"])
def test_a_missing_camera_gives_no_picture_and_says_what_to_do(kind, tmp_path, monkeypatch, clock):
    monkeypatch.setenv("PATH", str(tmp_path))
    with closing(PiCamera(CameraConfig(kind=kind), clock)) as cam:
        assert "Plug" in wait_for(lambda: cam.trouble)
        assert cam.latest() is None
