"""Finding a board's USB dongle."""

from serial.tools.list_ports import comports

from brainrover.core.errors import InputError

BLED112 = (0x2458, 0x0001)
CYTON_DONGLE = (0x0403, 0x6015)  # an FTDI FT231X


def find_dongle(setting: str, usb_id: tuple[int, int]) -> str | None:
    """The device that `[eeg] port` means. Look each time: a replugged dongle may be renamed."""
    if setting != "auto":
        return setting
    found = sorted(port.device for port in comports() if (port.vid, port.pid) == usb_id)
    if len(found) > 1:
        raise InputError(
            f"Several dongles are plugged in ({', '.join(found)}). Set [eeg] port to one of them."
        )
    return found[0] if found else None
