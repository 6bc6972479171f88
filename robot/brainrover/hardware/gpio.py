"""Reaching the Pi's pins through gpiozero, with its failures put plainly."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from brainrover.errors import InputError

PinFactory = Any  # gpiozero's, which has no annotations


def pin_factory() -> PinFactory:
    """The back end that gpiozero chooses: lgpio on Raspberry Pi OS."""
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
            Device.ensure_pin_factory()
        except Exception as error:
            cause = fallbacks[0].message if fallbacks else error
            raise InputError(
                f"Cannot reach the GPIO pins ({cause}). On a Raspberry Pi, install python3-lgpio, "
                "join the gpio group, and work in a writable folder. Elsewhere, add --sim."
            ) from error
    return Device.pin_factory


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
