import secrets
import threading
import time
from contextlib import ExitStack

import numpy as np
import pytest

from brainrover.boards.lsl import board
from brainrover.config.eeg import EegConfig
from brainrover.eeg import live
from brainrover.eeg.sources import open_source
from tests.lsl.loopback import loopback_lsl


@pytest.fixture(autouse=True)
def lsl(monkeypatch):
    """Every test here has liblsl kept to loopback before it begins."""
    monkeypatch.setattr(live, "RETRY_S", (0.02,))
    monkeypatch.setattr(board, "SEARCH_S", 0.6)
    return loopback_lsl()


class Sender:
    """A headset's program. Channel n holds 1000 n plus the sample's number, times `scale`."""

    def __init__(self, lsl, name, labels, unit, scale, rate_hz, kind, source_id, late_s):
        info = lsl.StreamInfo(name, kind, len(labels), rate_hz, "double64", source_id)
        if any(labels):
            info.set_channel_labels(list(labels))
        if unit:
            info.set_channel_units([unit] * len(labels))
        self._outlet, self._done = lsl.StreamOutlet(info), threading.Event()
        self.started_s, self.skip = time.monotonic() - late_s, 0
        stamp_s = lsl.local_clock() - late_s

        def send():
            sent = 0
            while not self._done.wait(0.02):
                due = int((time.monotonic() - late_s - self.started_s) * rate_hz)
                numbers = np.arange(sent, due)
                skipped = min(self.skip, len(numbers))
                self.skip, numbers, sent = self.skip - skipped, numbers[skipped:], due
                if len(numbers):
                    values = (numbers[:, None] + 1000 * np.arange(len(labels))) * scale
                    self._outlet.push_chunk(values, list(stamp_s + numbers / rate_hz))

        self._thread = threading.Thread(target=send, daemon=True)
        self._thread.start()

    def stop(self):
        self._done.set()
        self._thread.join()
        self._outlet = None


@pytest.fixture
def closing():
    with ExitStack() as stack:
        yield stack.callback


@pytest.fixture
def send(lsl, closing):
    def send(name="Headset", labels=("O1", "O2"), unit="", scale=1.0, rate_hz=200, **more):
        more = {"kind": "EEG", "source_id": secrets.token_hex(4), "late_s": 0.0, **more}
        sender = Sender(lsl, name, labels, unit, scale, rate_hz, **more)
        closing(sender.stop)
        return sender

    return send


@pytest.fixture
def take(closing):
    def take(**settings):
        source = open_source(EegConfig(board="lsl", **settings), time.monotonic)
        closing(source.close)
        return source

    return take
