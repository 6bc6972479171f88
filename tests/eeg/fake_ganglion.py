"""A Ganglion's firmware, as its radio sees it. The signal is synthetic."""

import time
from collections import deque
from itertools import islice
from random import Random

import numpy as np

UV_PER_COUNT = 1.2e6 / (8388607 * 1.5 * 51)
MINE, STRANGER = "C4:7F:51:0A:9B:E2", "D9:11:22:33:44:55"
SERVICE = "0000fe84-0000-1000-8000-00805f9b34fb"
RECEIVE, SEND, DISCONNECT = (f"2d30c08{n}-f39f-4ce6-923f-3484ea480596" for n in (2, 3, 4))


def make_signal(seed=0, level_uv=1000.0, hum_uv=0.0, count=4020):
    """(4, count) microvolts: offsets of both signs, alpha, noise and hum."""
    t = np.arange(count) / 200
    noise = np.random.default_rng(seed).normal(0, 3, (4, count))
    waves = 20 * np.sin(2 * np.pi * 10 * t) + hum_uv * np.sin(2 * np.pi * 50 * t + 0.7)
    return np.array([[level_uv], [-level_uv], [0], [4 * level_uv]]) + waves + noise


def _pack(packet_id, pair, bits):
    packed = 0
    for number in pair.T.ravel().tolist():
        packed = packed << bits | (number & ~1 | (number < 0)) & ((1 << bits) - 1)
    return (bytes([packet_id]) + packed.to_bytes(bits)).ljust(20, b"\x07")


def encode(uv, firmware, bits):
    """Endless packets for a signal that repeats, each with the number of samples in it."""
    counts = np.round(uv / UV_PER_COUNT).astype(int)
    base, at = 100 * (bits == 19), 0
    while True:
        if firmware == 2:
            first = counts[:, at % counts.shape[1]].tolist()
            yield b"\0" + b"".join(n.to_bytes(3, signed=True) for n in first) + b"ABCDEFG", 1
            at += 1
        for step in range(100):
            three = counts.take([at - 1, at, at + 1], axis=1, mode="wrap")
            if firmware == 2:
                yield _pack(base + step + 1, -np.diff(three), bits), 2
            else:
                yield _pack(base + step, three[:, 1:] >> (24 - bits), bits), 2
            at += 2


def start(uv, firmware, bits, level=0):
    """As `encode`, but as that firmware answers a start. `level` is its packet count at the last
    stop, which 3.0.0 alone keeps. Firmware 3 stands for 3.0.1 and 3.0.2."""
    packets, base = encode(uv, 2 if firmware == 2 else 3, bits), 100 * (bits == 19)
    if firmware != 2:
        half_new = np.hstack([np.zeros((4, 1)), uv[:, -1:]]) / UV_PER_COUNT
        first = base + (level if firmware == "3.0.0" else -1)
        yield _pack(first % 256, half_new.astype(int) >> (24 - bits), bits), 1
    if firmware == "3.0.0":
        for step, (packet, count) in enumerate(islice(packets, 100), 1):
            yield bytes([(first + step) % 256]) + packet[1:], count
    yield from packets


class FakeGanglion:
    """`on`, `silent` and `loss` may be changed at any time, from any thread."""

    IMPEDANCES = (b"10", b"240", b"", b"30", b"16")

    def __init__(self, address=MINE, firmware=3, bits=19, uv=None, clock=time.monotonic):
        self.address, self.firmware, self.bits, self.clock = address, firmware, bits, clock
        self.name = "Ganglion-" + address[-5:].replace(":", "").lower()
        self.uv = make_signal() if uv is None else uv
        self.on, self.silent, self.loss = True, False, 0.0
        self.connected, self.connections, self.commands = False, 0, b""
        self.sent_s = None  # when the last sample that went out was taken
        self._mode, self._random, self._text = None, Random(1), deque()
        self._level = 0

    @property
    def advertising(self):
        return self.on and not self.connected

    def connect(self):
        self.connected, self._mode = True, None
        self.connections += 1

    def disconnect(self):
        self.connected, self._mode = False, None

    def command(self, written):
        key = written[:1]
        self.commands += key
        if key == b"b" and self._mode != "eeg":
            self._mode, self._next_s = "eeg", self.clock()
            self._packets = start(self.uv, self.firmware, self.bits, self._level)
            self._packet = next(self._packets)
        elif key == b"z":
            self._mode, self._next_s, self._input = "impedance", self.clock(), 0
        elif (key, self._mode) in ((b"s", "eeg"), (b"Z", "impedance")):
            self._mode = None
            self._text.append(b"\xcfstop running\n")

    def due(self):
        """The packets to send now."""
        out, now_s = [self._text.popleft() for _ in range(len(self._text))], self.clock()
        while self._mode == "impedance" and self._next_s <= now_s:
            out.append(bytes([201 + self._input]) + self.IMPEDANCES[self._input] + b"Z\n")
            self._input, self._next_s = (self._input + 1) % 5, self._next_s + 0.05
        while self._mode == "eeg" and self._next_s + self._packet[1] / 200 <= now_s + 1e-9:
            (packet, count), self._packet = self._packet, next(self._packets)
            self._next_s += count / 200
            self._level = (packet[0] + 1 - 100 * (self.bits == 19)) % 256 % 100
            if not self.silent and self._random.random() >= self.loss:
                out.append(packet)
                self.sent_s = self._next_s
        return out
