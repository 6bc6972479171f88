"""`brainrover restore`."""

from pathlib import Path
from typing import Annotated

import typer

from brainrover_host.commands.options import expanded
from brainrover_host.remote.options import Host


def restore(
    host: Host,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `brainrover backup` wrote.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Also replace files that differ on the robot.")
    ] = False,
) -> None:
    """Put a backup onto a deployed robot. What the robot has of its own is kept."""
    from brainrover_host.remote.backups import read_backup
    from brainrover_host.remote.ssh import connect

    files, data = read_backup(expanded(file))
    with connect(host) as remote:
        outcome = remote.admin("restore", {"files": files, "overwrite": overwrite}, data).fields
    print(f"Files restored: {len(outcome['restored'])}. There already: {len(outcome['same'])}.")
    if outcome["kept"]:
        print("These differ on the robot, and were kept. To replace them, add --overwrite:")
        print(*(f"  {path}" for path in outcome["kept"]), sep="\n")
    if outcome["rewired"]:
        print("The wiring has changed. Deploy again, or restart the robot, to flash the Arduino.")
