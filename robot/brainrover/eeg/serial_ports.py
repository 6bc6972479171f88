"""Opening and closing a USB serial port, for the Arduino and the EEG dongle alike."""

import errno
from contextlib import suppress

import serial

from brainrover.core.errors import InputError

_FEW_BYTES = 64  # a last message or two, which drain at once if the far end is alive
_REMEDIES = {
    errno.EACCES: "permission denied. Add this user to the dialout group, and log in again.",
    errno.EAGAIN: "another program has it. Stop that one (sudo systemctl stop brainrover).",
    errno.EBUSY: "another program has it. Stop that one, or wait a few seconds.",
    errno.ENOENT: "it is not there (no such device). Plug it in, or correct {setting}.",
}


def open_serial(
    device: str, baud: int, *, what: str, setting: str, read_s: float, write_s: float | None = None
) -> serial.Serial:
    """Locked against a second user. `what` is plugged in there, and `setting` names the device."""
    try:
        return serial.Serial(device, baud, timeout=read_s, write_timeout=write_s, exclusive=True)
    except (OSError, ValueError) as error:
        known = _REMEDIES.get(getattr(error, "errno", 0), "").format(setting=setting)
        remedy = known or f"{error}. Check the cable and {setting}."
        raise InputError(f"Cannot open {what} at {device}: {remedy}") from error


def close_serial(port: serial.Serial) -> None:
    with suppress(Exception):  # termios.error, once unplugged, is no OSError
        if port.out_waiting > _FEW_BYTES:
            port.reset_output_buffer()  # or the kernel waits 30 s for it to drain
    port.close()
