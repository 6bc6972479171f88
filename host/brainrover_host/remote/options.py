"""Arguments that the commands for a real robot share."""

from pathlib import Path
from typing import Annotated

import typer

HOST_HELP = "The robot, as you would name it to ssh: pi@robot.local."
DEFAULT_IMAGE = Path("brainrover.img")
DEFAULT_FOLDER = Path("recordings")

Host = Annotated[str, typer.Argument(metavar="HOST", help=HOST_HELP)]
Wearer = Annotated[
    str | None, typer.Option(metavar="NAME", help="The wearer, if not the robot's present one.")
]
Folder = Annotated[Path, typer.Option(metavar="FOLDER", help="Where to keep the files.")]
