"""`brainrover pull`."""

import logging
from typing import Annotated

import typer

from brainrover_host.remote.options import DEFAULT_FOLDER, Folder, Host


def pull(
    host: Host,
    out: Folder = DEFAULT_FOLDER,
    wearer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this wearer's calibrations.")
    ] = None,
    runs: Annotated[
        int, typer.Option(metavar="N", min=0, help="Also copy the newest N run logs.")
    ] = 0,
) -> None:
    """Copy the robot's calibration recordings, and print the path of each new one."""
    from brainrover_host.remote.ssh import connect
    from brainrover_host.remote.transfers import fetch, list_files

    copied = 0
    with connect(host) as remote:
        listing = list_files(remote, wearer, runs)
        files = listing["recordings"] + listing["runs"]
        for file in files:
            path, new = fetch(remote, file, out)
            if new:
                print(path, flush=True)
                copied += 1
    summary = f"Copied {copied}; {len(files) - copied} were here already."
    logging.getLogger(__name__).warning(
        summary if files else "The robot has no calibration yet. Record one in its console."
    )
