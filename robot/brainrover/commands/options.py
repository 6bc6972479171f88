"""Options that several robot commands take."""

from pathlib import Path
from typing import Annotated

import typer

Data = Annotated[
    Path | None,
    typer.Option(
        help="The robot's data folder.",
        show_default="BRAINROVER_HOME, or ~/.local/share/brainrover",
    ),
]
ConfigFile = Annotated[
    Path | None,
    typer.Option("--config", help="The settings.", show_default="robot.toml in the data folder"),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Quick = Annotated[bool, typer.Option("--quick", help="Measure for seconds, rather than minutes.")]
