"""Errors that a user can act on. Each message names the cause and the remedy."""


class BrainroverError(Exception):
    """Shown to the user as a plain message, with no traceback."""

    exit_code = 1


class InputError(BrainroverError):
    """A file, setting or argument cannot be used."""

    exit_code = 2


class NoSignalError(BrainroverError):
    """Training found nothing that can be told from chance."""

    exit_code = 3
