"""Options that several robot commands take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from brainrover.config import Config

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


def read_settings(path: Path, *, named: bool) -> "Config":
    """A file that --config `named` must exist. The data folder's own need not."""
    from brainrover.config.file import load_config, load_config_or_defaults

    return load_config(path) if named else load_config_or_defaults(path)
