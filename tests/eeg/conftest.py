import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from brainrover.boards.ganglion import board
from brainrover.config.eeg import EegConfig
from brainrover.eeg import live, usb
from brainrover.eeg.sources import open_source
from tests.eeg.fake_dongle import FakeDongle


@pytest.fixture(autouse=True)
def no_real_radio(monkeypatch, tmp_path):
    """Keep off this machine's own Bluetooth and dongles, and shorten the waits."""
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    monkeypatch.setattr(usb, "comports", list)
    monkeypatch.setattr(live, "RETRY_S", (0.02, 0.05, 0.1))
    monkeypatch.setattr(board, "SCAN_S", 0.7)


class Rig:
    """Fake radios and the sources that read them, all closed after the test."""

    def __init__(self, stack, monkeypatch):
        self._stack, self._monkeypatch = stack, monkeypatch
        # A socket's path must be short, which tmp_path is not.
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.settings = {}

    def dongle(self, *boards):
        dongle = FakeDongle(self._folder / "dongle", boards)
        self._stack.callback(dongle.pull)
        self.settings = {"port": dongle.path}
        return dongle

    def bluetooth(self, *boards, powered=True):
        from tests.eeg.fake_bluez import FakeBlueZ

        bluez = FakeBlueZ(self._folder, boards, powered)
        self._stack.callback(bluez.close)
        self._monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", bluez.address)
        self.settings = {"radio": "bluetooth"}
        return bluez

    def open(self, clock=time.monotonic, **settings):
        config = EegConfig(**{"channels": ("O1", "O2", "C3", "C4"), **self.settings, **settings})
        source = open_source(config, clock)
        self._stack.callback(source.close)
        return source


@pytest.fixture
def rig(monkeypatch):
    with ExitStack() as stack:
        yield Rig(stack, monkeypatch)


@pytest.fixture(params=["dongle", "bluetooth"])
def radio(request, rig):
    """Puts boards in range of each kind of radio in turn."""
    return getattr(rig, request.param)
