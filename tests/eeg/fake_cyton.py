"""A Cyton and its dongle on a pty, as OpenBCI documents them. BrainFlow's own driver accepts it."""

import os
import select
import threading
import time
import tty
from contextlib import suppress

import numpy as np

UV_PER_COUNT = 4.5e6 / 24 / 8388607
_NO_BOARD = b"Failure: Communications timeout - Device failed to poll Host$$$"


def make_counts(inputs, count=5000):
    """Both signs and both rails, and bytes that look like a packet's ends."""
    counts = np.random.default_rng(0).integers(-(2**23), 2**23, (inputs, count))
    counts[:4, ::7] = [[2**23 - 1], [-(2**23)], [0x00C0A0], [-0x5F3F60]]
    return counts


def packet(counter, counts, footer=0xC0):
    samples = b"".join(int(count).to_bytes(3, signed=True) for count in counts)
    return bytes([0xA0, counter % 256]) + samples + bytes(6) + bytes([footer])


def stream(counts):
    """Endless packets. With a Daisy the first is invalid, and then Daisy and board take turns."""
    number, daisy = 0, len(counts) == 16
    while True:
        if not daisy:
            yield packet(number, counts[:, number % counts.shape[1]])
        elif number < 2:
            yield packet(number, [0] * 8)
        else:
            sample = counts[:, (number - 2) // 2 % counts.shape[1]]
            yield packet(number, sample[:8] if number % 2 else sample[8:])
        number += 1


class FakeCyton:
    """`path` is a link to the pty, which is gone while the dongle is pulled."""

    def __init__(self, path, daisy=False, streaming=False):
        self.path, self._link, self._has_daisy = str(path), path, daisy
        self.counts = make_counts(16 if daisy else 8)
        self.on, self.commands, self._daisy, self._packets = True, b"", daisy, None
        if streaming:
            self._command(b"b")
        self.plug()

    def plug(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self._link.symlink_to(os.ttyname(self._slave))
        self._pulled = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def pull(self):
        if not self._pulled.is_set():
            self._pulled.set()
            self._thread.join()
            self._link.unlink()
            os.close(self._master)
            os.close(self._slave)

    def _run(self):
        while not self._pulled.is_set():
            out = b""
            if select.select([self._master], [], [], 0.01)[0]:
                for key in os.read(self._master, 64):
                    out += self._command(bytes([key])) if self.on else _NO_BOARD
            if not self.on:
                self._packets = None
            while self._packets and self._next_s <= time.monotonic():
                out, self._next_s = out + next(self._packets), self._next_s + 1 / 250
            with suppress(BlockingIOError):  # nobody is reading
                os.write(self._master, out)

    def _command(self, key):
        self.commands += key
        had = self._daisy
        match key:
            case b"b":
                self._packets = stream(self.counts[: 16 if had else 8])
                self._next_s = time.monotonic()
            case b"s":
                self._packets = None
            case b"v":
                self._daisy = self._has_daisy
                return (
                    b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n"
                    + b"On Daisy ADS1299 Device ID: 0x3E\n" * self._daisy
                    + b"LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
                )
            case b"d":
                return b"updating channel settings to default$$$"
            case b"c":
                self._daisy = False
                return b"daisy removed$$$" * had
            case b"C":
                self._daisy = self._has_daisy
                attached = b"daisy attached16$$$" if self._daisy else b"no daisy to attach!8$$$"
                return b"16$$$" if had else attached
        return b""
