"""What both command lines share: loading a command, and showing warnings and errors plainly."""

import io
import logging
import os
import sys
from collections.abc import Mapping
from importlib import import_module
from typing import Annotated

import typer

from brainrover import __version__
from brainrover.core.errors import BrainroverError, InputError

_HOST_EXTRA = {
    "edfio",
    "jinja2",
    "matplotlib",
    "mne",
    "pyriemann",
    "pywt",
    "pyxdf",
    "scipy",
    "sklearn",
}


def run_program(description: str, commands: Mapping[str, str]) -> None:
    """Run the command named on the command line. `commands` maps names to `module:function`.

    Only that command's module is imported, so no command waits for another's libraries.
    """
    for stream in (sys.stdout, sys.stderr):
        if sys.platform == "win32" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # a pipe would get the local code page
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    app = typer.Typer(
        help=description, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    app.callback()(_options)
    try:
        for name in [word for word in sys.argv[1:2] if word in commands] or commands:
            module, _, function = commands[name].partition(":")
            app.command(name)(getattr(import_module(module), function))
        app()
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in _HOST_EXTRA:
            raise
        _fail(
            InputError(
                f"This command needs {error.name}, which comes with the `host` extra. "
                'Install it from the checkout with `pip install ".[host]"`.'
            )
        )
    except BrainroverError as error:
        _fail(error)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(error: BrainroverError) -> None:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(error.exit_code)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Options that come before the command."""
