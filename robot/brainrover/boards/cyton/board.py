"""A Cyton as a Board: its dongle, and the commands of OpenBCI's "Cyton Board SDK"."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from brainrover.boards.cyton import packets
from brainrover.config.eeg import EegConfig
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.eeg import usb
from brainrover.eeg.assembler import Batch
from brainrover.eeg.live import POLL_S, Closing
from brainrover.eeg.serial_ports import close_serial, open_serial

ANSWER_S = 5.0  # a reset takes about two
_PAUSE_S = 0.02  # firmware 1 needs 10 ms around each command
_SETTLE_S = 0.3
_END = b"$$$"
_INPUTS_OFF = b"12345678qwertyui"
_SWITCH_ON = "Set the board's switch to PC, and the dongle's to GPIO 6."


class Cyton:
    daisy = False
    rate_hz = packets.PACKETS_HZ
    inputs = packets.INPUTS
    has_impedance = False
    sought = "a Cyton, through its USB dongle"

    def __init__(self, config: EegConfig, clock: Clock) -> None:
        self._config, self._clock = config, clock

    def connect(self, stop: threading.Event) -> "CytonConnection":
        device = usb.find_dongle(self._config.port, usb.CYTON_DONGLE)
        if device is None:
            raise InputError("No Cyton dongle is plugged in. Plug it in, or set [eeg] port.")
        with ExitStack() as on_failure:
            connection = CytonConnection(device, self.daisy, self._clock, stop)
            on_failure.enter_context(closing(connection))
            connection.reset(_INPUTS_OFF[len(self._config.channels) : self.inputs])
            on_failure.pop_all()
        return connection


class CytonDaisy(Cyton):
    daisy = True
    rate_hz = packets.PACKETS_HZ / 2
    inputs = 2 * packets.INPUTS


class CytonConnection:
    def __init__(self, device: str, daisy: bool, clock: Clock, stop: threading.Event) -> None:
        self.name = f"Cyton{' and Daisy' * daisy} over the dongle at {device}"
        self._device, self._daisy, self._clock, self._stop = device, daisy, clock, stop
        self._decoder = packets.PacketDecoder(daisy)
        self._port = open_serial(
            device,
            115200,
            what="the dongle",
            setting="[eeg] port",
            read_s=POLL_S,
            write_s=1,
        )
        # The FTDI chip holds bytes back for 16 ms otherwise. Only Linux lets a program say so.
        with suppress(AttributeError, NotImplementedError, OSError, ValueError):
            self._port.set_low_latency_mode(True)

    def reset(self, unused: bytes) -> None:
        """Whatever another program left: the stream stopped, and every input at a gain of 24.

        An input with nothing on it would rail, and disturb the others through the bias electrode.
        """
        self._send(b"s")
        self._listen(_SETTLE_S, until=None)
        if firmware := re.search(rb"Firmware: v?([\w.]+)", self._ask(b"v")):
            self.name += f", firmware {firmware[1].decode()}"
        if not self._daisy:
            self._send(b"c")  # only a board that has a Daisy to leave out answers this
            self._listen(_SETTLE_S)
        elif b"16" not in self._ask(b"C"):
            raise InputError(
                'This Cyton has no Daisy. Press the Daisy on firmly, or set [eeg] board = "cyton".'
            )
        self._ask(b"d")
        for command in unused:
            self._send(bytes([command]))

    def start(self, impedance: bool) -> None:
        self._send(b"b")

    def receive(self) -> list[Batch]:
        data = self._read()
        return self._decoder.decode(data, self._clock())

    def close(self) -> None:
        with suppress(InputError):
            self._send(b"s")
        close_serial(self._port)

    def _ask(self, command: bytes) -> bytes:
        self._send(command)
        answer = self._listen(ANSWER_S)
        if b"Failure" in answer:
            raise InputError(
                f"The dongle at {self._device} cannot hear its Cyton. {_SWITCH_ON} If they are on "
                "different radio channels, pair them in the OpenBCI GUI."
            )
        if _END not in answer:
            raise InputError(f"No Cyton answers at {self._device}. {_SWITCH_ON} Check [eeg] port.")
        return answer

    def _listen(self, seconds: float, until: bytes | None = _END) -> bytes:
        heard, deadline_s = b"", time.monotonic() + seconds
        while time.monotonic() < deadline_s and not (until and until in heard):
            if self._stop.is_set():
                raise Closing
            heard += self._read()
        return heard

    def _read(self) -> bytes:
        with _plugged_in():
            data = self._port.read(1)
            return data + self._port.read(self._port.in_waiting)

    def _send(self, command: bytes) -> None:
        with _plugged_in():
            self._port.write(command)
        time.sleep(_PAUSE_S)


@contextmanager
def _plugged_in() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError("The Cyton's dongle was pulled out. Plug it in again.") from error
