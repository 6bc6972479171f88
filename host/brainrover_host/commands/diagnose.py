"""`brainrover diagnose`."""

import logging
import platform
import time
from pathlib import Path
from typing import Annotated

import typer

from brainrover import __version__
from brainrover.core.errors import InputError
from brainrover.storage.atomic import write_atomic
from brainrover_host.commands.logs import journal_command
from brainrover_host.commands.options import expanded
from brainrover_host.remote.options import Host
from brainrover_host.remote.ssh import connect

_LINES = 300


def diagnose(
    host: Host,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A new text file.", show_default="diagnosis-DATE.txt"),
    ] = None,
) -> None:
    """Gather a report to send with a question. It holds no EEG, passwords or wearers' names."""
    path = expanded(out) if out else Path(f"diagnosis-{time.strftime('%Y%m%d-%H%M%S')}.txt")
    if path.exists():
        raise InputError(f"{path} exists, and a report overwrites nothing. Choose another --out.")
    with connect(host) as remote:
        read = remote.run(*journal_command(_LINES), "--no-hostname")
        journal = b"It cannot be read." if read.returncode else read.stdout
        report = remote.admin("diagnose", file=journal).file
    laptop = f"brainrover {__version__} on {platform.system()}, Python {platform.python_version()}"
    write_atomic(path, f"# brainrover diagnosis\n\nThe laptop: {laptop}\n\n".encode() + report)
    logging.getLogger(__name__).warning("Nothing has been sent. Read it before you send it.")
    print(path)
