"""Reaching the Pi's pins through gpiozero, with its failures put plainly."""

import os
import struct
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from brainrover.core.errors import InputError

PinFactory = Any  # gpiozero's, which has no annotations

DEVICES = Path("/dev")
_CHIP_INFO = struct.Struct("32s32sI")  # a chip's name, label and number of lines
_GET_CHIP_INFO = 0x8044B401  # from linux/gpio.h
_HEADER_LABELS = (b"pinctrl-bcm2835", b"pinctrl-bcm2711", b"pinctrl-rp1")  # Pi 3, 4 and 5


def pin_factory() -> PinFactory:
    """lgpio on a Pi. Without it, or if the environment names one, gpiozero chooses the back end."""
    try:
        from gpiozero import Device
    except ImportError as error:
        raise InputError(
            'The pins need gpiozero. Install the `pi` extra (`pip install ".[pi]"`), '
            "or add --sim to use the simulated robot."
        ) from error
    with warnings.catch_warnings(record=True) as fallbacks:
        warnings.simplefilter("always")
        try:
            if Device.pin_factory is None and "GPIOZERO_PIN_FACTORY" not in os.environ:
                Device.pin_factory = _lgpio_factory()
            Device.ensure_pin_factory()
        except Exception as error:
            cause = fallbacks[0].message if fallbacks else error
            raise InputError(
                f"Cannot reach the GPIO pins ({cause}). On a Raspberry Pi, install python3-lgpio, "
                "join the gpio group, and work in a writable folder. Elsewhere, add --sim."
            ) from error
    return Device.pin_factory


def _lgpio_factory() -> PinFactory | None:
    if (chip := header_chip()) is None:
        return None
    try:
        from gpiozero.pins.lgpio import LGPIOFactory
    except ImportError:
        return None
    return LGPIOFactory(chip)


def header_chip() -> int | None:
    """The gpiochip of the header's pins. gpiozero tries only 0 and 4, and a Pi 5's may be 15."""
    import fcntl  # here, since the simulator's arm brings this module to Windows

    for path in sorted(DEVICES.glob("gpiochip*")):
        with suppress(OSError), path.open("rb") as chip:
            info = fcntl.ioctl(chip, _GET_CHIP_INFO, bytes(_CHIP_INFO.size))
            name, label, _ = _CHIP_INFO.unpack(info)
            if label.rstrip(b"\0") in _HEADER_LABELS:
                return int(name.rstrip(b"\0").removeprefix(b"gpiochip"))
    return None


def is_lgpio(factory: PinFactory) -> bool:
    return type(factory).__name__ == "LGPIOFactory"


@contextmanager
def opening(part: str) -> Iterator[ExitStack]:
    """Yield a stack for what `part` takes, which is given back if opening the rest fails."""
    with ExitStack() as taken:
        try:
            yield taken
        except InputError:
            raise
        except Exception as error:  # each back end has errors of its own, with no common base
            raise InputError(
                f"Cannot set up {part}: {error}. Check the pins in robot.toml, and that no other "
                "program has them (sudo systemctl stop brainrover)."
            ) from error
        taken.pop_all()
