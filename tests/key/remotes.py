"""Gadgets as the kernel shows them: a name in /sys, and events in its format through a pipe."""

import os
import shutil
import struct
import threading
import time
from contextlib import contextmanager
from dataclasses import replace

from brainrover.hardware.key import InputKey
from brainrover.sim.live import LiveSim

NAME = "AB Shutter3 Consumer Control"
ENTER, VOLUME_DOWN, VOLUME_UP, POWER = 28, 114, 115, 116
SYN, KEY, ABS, MSC = 0, 1, 3, 4


class Remote:
    def __init__(self, root, name=NAME, address="2a:07:98:10:34:ff", number=3):
        self._listing = root / f"sys/class/input/event{number}"
        self.node = root / f"dev/input/event{number}"
        self.node.parent.mkdir(parents=True, exist_ok=True)
        os.mkfifo(self.node)
        self._pipe = os.open(self.node, os.O_RDWR)
        (self._listing / "device").mkdir(parents=True)
        (self._listing / "device/name").write_text(f"{name}\n")
        (self._listing / "device/uniq").write_text(f"{address}\n")

    def send(self, *events):
        os.write(self._pipe, b"".join(struct.pack("=qqHHi", 1700, 5, *event) for event in events))

    def set(self, value, code=VOLUME_UP):
        self.send((MSC, 4, 0xC00E9), (KEY, code, value), (SYN, 0, 0))

    def click(self, code=VOLUME_UP):
        """As the many remotes that cannot be held down."""
        self.set(1, code)
        self.set(0, code)

    def vanish(self):
        shutil.rmtree(self._listing)
        self.node.unlink()
        os.close(self._pipe)

    @contextmanager
    def clicking(self):
        """By the wall clock, for a robot that waits for a key in another thread."""
        done = threading.Event()

        def keep_clicking():
            while not done.wait(0.3):
                self.click()

        thread = threading.Thread(target=keep_clicking)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def fit_keys(monkeypatch, root):
    """Every simulated robot gets the real driver, on the gadgets under `root`."""
    build = LiveSim.__init__

    def with_key(self, *arguments, **options):
        build(self, *arguments, **options)
        self.devices = replace(self.devices, key=InputKey(time.monotonic, root))

    monkeypatch.setattr(LiveSim, "__init__", with_key)
    monkeypatch.setattr("brainrover.hardware.key._SECOND_PRESS_S", 0.1)
