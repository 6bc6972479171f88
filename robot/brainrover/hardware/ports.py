"""Finding and opening the Arduino's serial port."""

import errno
import os
from contextlib import suppress
from typing import Protocol

import serial
from serial.tools.list_ports import comports

from brainrover.errors import InputError
from brainrover.hardware.wire import BAUD

UNO_USB_IDS = (
    (0x2341, 0x0043),
    (0x2341, 0x0001),
    (0x2341, 0x0243),
    (0x2341, 0x006A),
    (0x2A03, 0x0043),
)
# The CH340 of most copies. Other gadgets have one too, so a real UNO is taken first.
CLONE_USB_IDS = ((0x1A86, 0x7523),)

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
    raise InputError("No Arduino UNO found. Plug in its USB cable, or set motors.port.")


class SerialPort:
    """The Port that `motors.port` means, locked against a second user."""

    def __init__(self, setting: str) -> None:
        device = find_port(setting)
        try:
            self._serial = serial.Serial(device, BAUD, timeout=0, exclusive=True)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot open the Arduino at {device}: {_remedy(error)}") from error

    def read(self) -> bytes:
        return self._serial.read(4096)

    def write(self, data: bytes) -> None:
        # pyserial spins on a full buffer even with no time-out. A full one means that the far end
        # is dead, and the missing acknowledgements will say so.
        with suppress(BlockingIOError):
            os.write(self._serial.fileno(), data)

    def close(self) -> None:
        with suppress(Exception):  # termios.error, once unplugged, is no OSError
            if self._serial.out_waiting > 64:
                self._serial.reset_output_buffer()  # or the kernel waits 30 s for it to drain
        self._serial.close()


def _remedy(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.EACCES:
        return "permission denied. Add this user to the dialout group, and log in again."
    if code in (errno.EAGAIN, errno.EBUSY):
        return "another program has it. Stop that one (sudo systemctl stop brainrover)."
    if code == errno.ENOENT:
        return "there is no such device. Plug in its USB cable, or correct motors.port."
    return f"{error}. Check the cable and motors.port."
