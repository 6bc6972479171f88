"""The Cyton's stream, as OpenBCI's "Cyton Data Format" describes it.

A packet is 0xA0, a counter, eight 24-bit samples, six other bytes, and a byte from 0xC0 to 0xCF.
With a Daisy, even packets hold inputs 9 to 16, and odd ones inputs 1 to 8, taken 4 ms apart. Each
even one is paired with the next, as BrainFlow does, so that models suit both drivers.
"""

import numpy as np

from brainrover.eeg.assembler import Batch

PACKETS_HZ = 250.0
INPUTS = 8
UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)  # at the gain that a reset sets
_SIZE = 33
_HEADER = 0xA0


class Framer:
    """Cuts bytes into packets. There is no checksum, so a doubtful packet is dropped."""

    def __init__(self) -> None:
        self._data = b""
        self._next: int | None = None  # the counter that would follow the last packet

    def cut(self, data: bytes) -> list[bytes]:
        """A packet that does not follow the last is believed only once the next follows it."""
        data, at, packets = self._data + data, 0, []
        while len(data) - at >= _SIZE:
            believed = _framed(data, at) and data[at + 1] == self._next
            if _framed(data, at) and not believed:
                if len(data) - at < 2 * _SIZE:
                    break
                then = at + _SIZE
                believed = _framed(data, then) and data[then + 1] == (data[at + 1] + 1) % 256
            if believed:
                packets.append(data[at : at + _SIZE])
                self._next, at = (data[at + 1] + 1) % 256, at + _SIZE
            else:
                self._next, at = None, at + 1
        self._data = data[at:]
        return packets


class PacketDecoder:
    def __init__(self, daisy: bool) -> None:
        self._framer, self._daisy = Framer(), daisy
        self._half: bytes | None = None  # with a Daisy: the packet of inputs 9 to 16
        self._counter: int | None = None  # of the last whole sample

    def decode(self, data: bytes, arrival_s: float) -> list[Batch]:
        runs: list[tuple[int, list[list[int]]]] = []  # how many were missed, and those that follow
        for packet in self._framer.cut(data):
            if (counts := self._sample(packet)) is None:
                continue
            before, self._counter = self._counter, packet[1]
            step = 0 if before is None else (packet[1] - before - 1) % 256
            missed = step // 2 if self._daisy else step
            if missed or not runs:
                runs.append((missed, []))
            runs[-1][1].append(counts)
        return [Batch(np.array(run).T * UV_PER_COUNT, arrival_s, missed) for missed, run in runs]

    def _sample(self, packet: bytes) -> list[int] | None:
        if not self._daisy:
            return _counts(packet)
        half, self._half = self._half, None if packet[1] % 2 else packet
        if half is None or packet[1] != (half[1] + 1) % 256:
            return None
        if self._counter is None and half[1] == 0:
            return None  # a stream's first packet is invalid
        return _counts(packet) + _counts(half)


def _framed(data: bytes, at: int) -> bool:
    return data[at] == _HEADER and data[at + _SIZE - 1] >> 4 == 0xC


def _counts(packet: bytes) -> list[int]:
    return [int.from_bytes(packet[2 + 3 * n : 5 + 3 * n], signed=True) for n in range(INPUTS)]
