"""`brainrover report`: why the robot did what it did."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A run log (.mcap).")],
    out: Annotated[
        Path | None, typer.Option(metavar="F.html", help="The page; else beside the log.")
    ] = None,
) -> None:
    """Write one HTML page about the drives in a run log."""
    from brainrover_host.commands.training_run import check_outputs
    from brainrover_host.report.drive_report import write_drive_report

    out = out or log.parent / f"{log.stem}.html"
    check_outputs([log], None, out, "--out")
    write_drive_report(out, log)
    print(f"Wrote {out}")
