"""`brainrover logs`."""

from contextlib import suppress
from typing import Annotated

import typer

from brainrover.admin.layout import SERVICE
from brainrover.core.errors import BrainroverError
from brainrover_host.remote.options import Host
from brainrover_host.remote.ssh import connect

# The second exists on a card that `brainrover image` made, and tells of its first boot.
_UNITS = (f"--unit={SERVICE}", "--unit=brainrover-install.service")


def journal_command(lines: int) -> list[str]:
    return ["journalctl", *_UNITS, "--no-pager", f"--lines={lines}"]


def logs(
    host: Host,
    lines: Annotated[int, typer.Option(metavar="N", min=1, help="How many lines to show.")] = 100,
    follow: Annotated[bool, typer.Option("--follow", help="Go on until Ctrl-C.")] = False,
) -> None:
    """Show the end of the service's log. For the logs of drives, see `pull --runs`."""
    command = [*journal_command(lines), *["--follow"] * follow]
    with connect(host) as remote, suppress(KeyboardInterrupt):
        if remote.run(*command, capture=False).returncode > 0:
            raise BrainroverError(f"The log cannot be read. Run `brainrover deploy {host}` first.")
