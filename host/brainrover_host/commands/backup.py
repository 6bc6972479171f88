"""`brainrover backup`."""

import logging
import re
import time
from pathlib import Path
from typing import Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands.options import expanded
from brainrover_host.remote.options import Host


def backup(
    host: Host,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A new zip file.", show_default="HOST-DATE-TIME.zip"),
    ] = None,
) -> None:
    """Copy the robot's settings, wearers, models and calibrations into one file."""
    from brainrover_host.remote.backups import write_backup
    from brainrover_host.remote.ssh import connect

    name = re.sub(r"\W+", "-", host.rpartition("@")[2].removesuffix(".local"))
    path = expanded(out) if out else Path(f"{name}-{time.strftime('%Y%m%d-%H%M%S')}.zip")
    if path.exists():
        raise InputError(f"{path} exists, and a backup overwrites nothing. Choose another --out.")
    with connect(host) as remote:
        files = write_backup(path, remote.admin("backup"))
    models, recordings = (sum(f.endswith(kind) for f in files) for kind in (".brm", ".mcap"))
    logging.getLogger(__name__).warning("Models: %d. Recordings: %d.", models, recordings)
    print(path)
