"""Finding and opening the Arduino's serial port."""

import os
from contextlib import suppress
from typing import Protocol

from serial.tools.list_ports import comports

from brainrover.core.errors import InputError
from brainrover.eeg.serial_ports import close_serial, open_serial
from brainrover.hardware.wire import BAUD

UNO_USB_IDS = (
    (0x2341, 0x0043),
    (0x2341, 0x0001),
    (0x2341, 0x0243),
    (0x2341, 0x006A),
    (0x2A03, 0x0043),
)
# The USB chips of Nanos and of copies: CH340, CH9102, FT232R and CP210x. Other gadgets have them
# too, so a real UNO is taken first.
CLONE_USB_IDS = ((0x1A86, 0x7523), (0x1A86, 0x55D4), (0x0403, 0x6001), (0x10C4, 0xEA60))

# Opening the port resets an UNO. Its bootloader then listens for 1.4 s, and must not hear frames.
RESET_WAIT_S = 2.0


class Port(Protocol):
    """A serial line that never blocks. Raises OSError once it is unplugged."""

    def read(self) -> bytes: ...

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def find_port(setting: str = "auto") -> str:
    """The device that `motors.port` means."""
    if setting != "auto":
        return setting
    ports = comports()
    for ids in (UNO_USB_IDS, CLONE_USB_IDS):
        found = sorted(port.device for port in ports if (port.vid, port.pid) in ids)
        if len(found) > 1:
            raise InputError(
                f"Several Arduinos are plugged in ({', '.join(found)}). "
                "Set motors.port in robot.toml to the one that drives the wheels."
            )
        if found:
            return found[0]
    raise InputError("No Arduino UNO or Nano found. Plug in its USB cable, or set motors.port.")


class SerialPort:
    """The Port that `motors.port` means, locked against a second user."""

    def __init__(self, setting: str) -> None:
        device = find_port(setting)
        self._serial = open_serial(
            device, BAUD, what="the Arduino", setting="motors.port", read_s=0
        )

    def read(self) -> bytes:
        return self._serial.read(4096)

    def write(self, data: bytes) -> None:
        # pyserial spins on a full buffer even with no time-out. A full one means that the far end
        # is dead, and the missing acknowledgements will say so.
        with suppress(BlockingIOError):
            os.write(self._serial.fileno(), data)

    def close(self) -> None:
        close_serial(self._serial)
