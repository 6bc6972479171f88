"""The errors and warnings that the readers share."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from brainrover.core.errors import InputError

MIN_RATE_HZ, MAX_RATE_HZ = 10.0, 100_000.0
_log = logging.getLogger(__name__)


def no_samples(where: object) -> InputError:
    return InputError(f"{where} holds no EEG samples. Record again with the board streaming.")


def not_continuous(where: object, what: str) -> InputError:
    return InputError(
        f"{where} is {what}, not a continuous recording. Give the recording that they were cut "
        "from, or save each trial as a file of its own and give their classes with --label."
    )


def check_rate(rate_hz: float, whose: str) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"{whose} {rate_hz:g} Hz, which cannot be EEG. Give the samples a second with --rate, "
            f"from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g}."
        )


def warn_cut_short(path: object) -> None:
    _log.warning("%s is cut short. All before its last, incomplete record was read.", path)


@contextmanager
def library_reading(
    path: object,
    kind: str,
    remedy: str = "Copy it again, or export it again from the program that made it.",
) -> Iterator[list[warnings.WarningMessage]]:
    """Collect a library's warnings, and turn whatever it raises on a bad file into a message."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        except (InputError, ImportError, MemoryError):
            raise
        except Exception as error:  # they raise anything, down to assertions, on damaged headers
            cause = str(error).partition("\n")[0][:200] or type(error).__name__
            raise InputError(
                f"{path} starts like {kind} but cannot be read ({cause}). {remedy}"
            ) from error
