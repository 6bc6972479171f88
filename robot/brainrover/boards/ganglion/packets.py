"""The Ganglion's 20-byte packets, for either firmware and any radio.

A packet's first byte is its id. Firmware 2 sends one whole 24-bit sample at id 0, and then pairs
of differences: 18 bits wide at ids 1 to 100, or 19 at 101 to 200. Firmware 3 sends pairs of
samples: their top 18 bits at ids 0 to 99, or 19 at 100 to 199. Ids 201 to 205 carry the impedance
of the four inputs and the reference as text, and 206 and 207 other text.

Firmware 3 breaks these rules after a start. Its first packet is only half new, and from 3.0.1 has
the id before the range: 99 with 19-bit samples. 3.0.0 counts on from where it last stopped, past
the end of the range and round through 255, until a second's samples have been sent.
"""

import re
from math import inf

import numpy as np

from brainrover.core.messages import Floats
from brainrover.eeg.assembler import OUTAGE_S, Batch
from brainrover.eeg.gaps import HUM_FIT_S, longest_bridge, predict_hum
from brainrover.eeg.live import Impedance

RATE_HZ = 200.0
INPUTS = 4
UV_PER_COUNT = 1.2e6 / (8388607 * 1.5 * 51)
LAST_SAMPLE_ID = 200
IMPEDANCE_IDS = range(201, 206)
_TEXT_IDS = (206, 207)
_PADDING = b"ABCDEFG"  # firmware 2 fills out packet 0 with this
_OVERRUN_S = 1.5  # from a start until firmware 3.0.0 is surely back in its range
_MOST_STEP = 20  # between ids that run on; a larger one is the jump back into the range


def unpack(packet: bytes, bits: int, sign_last: bool = True) -> list[list[int]]:
    """The two rows of four numbers in a packet. The board repeats each sign in the last bit.

    Only that bit is right when a difference overflows into the first.
    """
    packed = int.from_bytes(packet[1 : 1 + bits])
    fields = [packed >> (bits * place) & ((1 << bits) - 1) for place in reversed(range(8))]
    sign = 1 if sign_last else 1 << (bits - 1)
    numbers = [field - (1 << bits) if field & sign else field for field in fields]
    return [numbers[:INPUTS], numbers[INPUTS:]]


def read_impedance(packet_id: int, reading: float) -> Impedance:
    """The board measures kilohms through this electrode and the ground one, so each has half."""
    place = IMPEDANCE_IDS.index(packet_id)
    return Impedance(place if place < INPUTS else None, reading / 2)


def tell_firmware(before: int | None, packet: bytes) -> int | None:
    """The firmware, if this packet and the id before it could come from only one.

    Both send such a pair once a second, and firmware 2 starts with one. An id alone tells nothing,
    since firmware 3.0.0 can send any.
    """
    now = packet[0]
    if now == 0 and packet.endswith(_PADDING):
        return 2
    if (before == 100 and now > 100) or (before == 99 and now == 0 and any(packet[13:])):
        return 3
    return None


class _Overrun:
    """Follows the ids of the first second, in which they need not tell the samples' width."""

    def __init__(self) -> None:
        self._id: int | None = None
        self._bits, self._place, self._until_s = 0, 0, inf

    def is_next(self, packet_id: int) -> bool:
        return self._id is not None and (packet_id - self._id) % 256 <= _MOST_STEP

    def follow(self, packet_id: int, arrival_s: float) -> tuple[int, int] | None:
        """The width, and the place in the cycle. None once the ids have left off running on."""
        if self._id is None:
            self._bits, self._place = 18 if packet_id < 100 else 19, packet_id
            self._until_s = arrival_s + _OVERRUN_S
        elif self.is_next(packet_id) and arrival_s < self._until_s:
            self._place += (packet_id - self._id) % 256
        else:
            return None
        self._id = packet_id
        return self._bits, self._place % 100


class PacketDecoder:
    """Decodes one run of packets. If `started`, the first is the answer to a start command."""

    def __init__(self, firmware: int | None = None, started: bool = False) -> None:
        self.firmware = firmware
        self._first = started
        self._overrun = _Overrun() if started else None
        self._packet = b""
        self._arrival_s = -inf
        self._position: int | None = None  # in the firmware's cycle, of the last sample
        self._recent = np.empty((INPUTS, 0))  # firmware 2: the latest counts
        self._adrift = False  # firmware 2: there has been a long gap since packet 0

    def decode(self, packet: bytes, arrival_s: float) -> Batch | Impedance | None:
        whole = len(packet) == 20
        runs_on = whole and self._overrun is not None and self._overrun.is_next(packet[0])
        if packet and packet[0] in IMPEDANCE_IDS and not runs_on:
            digits = re.match(rb"(\d*)Z", packet[1:])  # zero is sent as no digits at all
            return read_impedance(packet[0], int(digits[1] or 0)) if digits else None
        first, self._first = self._first, self._first and not (whole and packet[0] not in _TEXT_IDS)
        if not whole or (packet[0] > LAST_SAMPLE_ID and not runs_on) or packet == self._packet:
            return None
        if arrival_s - self._arrival_s >= OUTAGE_S:
            self._packet, self._position, self._recent = b"", None, self._recent[:, :0]
        if self.firmware is None:
            self.firmware = tell_firmware(self._packet[0] if self._packet else None, packet)
        self._packet, self._arrival_s = packet, arrival_s
        if self.firmware == 2 and packet[0] == 0:
            self._overrun = None
            return self._whole_sample(packet, arrival_s)
        if self.firmware == 2 and self._position is not None:
            return self._differences(packet, arrival_s)
        return None if first or self.firmware == 2 else self._samples(packet, arrival_s)

    def _samples(self, packet: bytes, arrival_s: float) -> Batch | None:
        bits, place = 18 if packet[0] < 100 else 19, packet[0] % 100
        if self._overrun and (found := self._overrun.follow(packet[0], arrival_s)):
            bits, place = found
        elif packet[0] >= 200:
            return None
        elif self._overrun:
            self._overrun = None
            if self._position is not None and place < _MOST_STEP:
                self._position = -1  # back in its range, having lost only what this id shows
        if self.firmware != 3:
            return None
        uv = _numbers(packet, bits, sign_last=False) * (2 ** (24 - bits) * UV_PER_COUNT)
        return Batch(uv, arrival_s, self._advance(2 * place, 2, cycle=200))

    def _advance(self, first: int, count: int, cycle: int) -> int | None:
        """How many samples were lost before the one at position `first`."""
        before, self._position = self._position, first + count - 1
        return None if before is None else (first - before - 1) % cycle

    def _whole_sample(self, packet: bytes, arrival_s: float) -> Batch:
        missed = self._advance(0, 1, cycle=201)
        self._guess(missed)
        whole = [[int.from_bytes(packet[at : at + 3], signed=True)] for at in (1, 4, 7, 10)]
        counts = np.array(whole, dtype=np.float64)
        self._remember(counts)
        # After a long gap the level jumps here, and a NaN keeps decoders from reading across it.
        scale, self._adrift = np.nan if self._adrift else UV_PER_COUNT, False
        return Batch(counts * scale, arrival_s, missed)

    def _differences(self, packet: bytes, arrival_s: float) -> Batch:
        missed = self._advance(2 * ((packet[0] - 1) % 100) + 1, 2, cycle=201)
        self._guess(missed)
        self._adrift |= (missed or 0) > longest_bridge(RATE_HZ)
        falls = _numbers(packet, 18 if packet[0] <= 100 else 19, sign_last=True)
        counts = self._recent[:, -1:] - falls.cumsum(axis=1)
        self._remember(counts)
        return Batch(counts * UV_PER_COUNT, arrival_s, missed)

    def _guess(self, missed: int | None) -> None:
        """Lost differences shift the level until packet 0. Guess that only the hum moved."""
        if missed:
            hum = predict_hum(self._recent, missed, RATE_HZ)
            self._remember(self._recent[:, -1:] + hum[:, 1:] - hum[:, :1])

    def _remember(self, counts: Floats) -> None:
        self._recent = np.concatenate([self._recent, counts], axis=1)[
            :, -round(HUM_FIT_S * RATE_HZ) :
        ]


def _numbers(packet: bytes, bits: int, sign_last: bool) -> Floats:
    """(inputs, 2), with the sign's copy taken out of the value, as BrainFlow does."""
    pairs = zip(*unpack(packet, bits, sign_last), strict=True)
    return np.array([(a - (a < 0), b - (b < 0)) for a, b in pairs], dtype=np.float64)
