"""Linux's input devices, as /sys lists them and <linux/input.h> describes their events."""

import os
import struct
from array import array
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

EVENT = struct.Struct("llHHi")  # seconds, microseconds, type, code and value
EV_SYN, EV_KEY = 0, 1
SYN_DROPPED = 3
UP, DOWN = 0, 1  # a value of 2 is a held key repeating
_EVIOCSMASK = 0x40104593
_MOST_EVENTS = 256  # in one read


class Listed(NamedTuple):
    node: Path
    name: str
    address: str  # a Bluetooth address or a serial number, if it has one


def list_devices(root: Path) -> list[Listed]:
    """One gadget may be several devices, and their numbers change each time that it connects."""
    found = []
    for folder in sorted((root / "sys/class/input").glob("event*")):
        with suppress(OSError):  # it may be leaving
            name, address = (
                (folder / "device" / file).read_text("utf-8", "replace").strip()
                for file in ("name", "uniq")
            )
            found.append(Listed(root / "dev/input" / folder.name, name, address))
    return found


class InputDevice:
    def __init__(self, listed: Listed) -> None:
        """Raises OSError if it cannot be opened."""
        self.listed, self.held = listed, set[int]()
        self._file = os.open(listed.node, os.O_RDONLY | os.O_NONBLOCK)
        self._rest = b""
        # Ask for keys only, or a gamepad's sticks could overflow the queue and lose a press.
        import fcntl  # here, since the simulator brings this module to Windows

        types = array("Q", [1 << EV_KEY])
        with suppress(OSError):
            mask = struct.pack("IIQ", EV_SYN, types.itemsize, types.buffer_info()[0])
            fcntl.ioctl(self._file, _EVIOCSMASK, mask)

    def presses(self) -> list[int]:
        """The codes that went down since the last call. Raises OSError once the device is gone."""
        try:
            data = os.read(self._file, _MOST_EVENTS * EVENT.size)
        except BlockingIOError:
            return []
        if not data:
            raise OSError("The device has closed.")
        data = self._rest + data
        whole = len(data) - len(data) % EVENT.size
        pressed, self._rest = [], data[whole:]
        for _, _, kind, code, value in EVENT.iter_unpack(data[:whole]):
            if (kind, value) == (EV_KEY, DOWN):
                pressed.append(code)
                self.held.add(code)
            elif (kind, value) == (EV_KEY, UP):
                self.held.discard(code)
            elif (kind, code) == (EV_SYN, SYN_DROPPED):  # a release may be among what was lost
                self.held.clear()
        return pressed

    def close(self) -> None:
        os.close(self._file)
