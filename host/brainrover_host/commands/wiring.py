"""`brainrover wiring`."""

from pathlib import Path
from typing import Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands.options import expanded


def wiring(
    settings: Annotated[
        Path | None,
        typer.Argument(metavar="[SETTINGS]", help="A robot.toml. Without one, the defaults."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The picture to write, as SVG.")] = Path(
        "wiring.svg"
    ),
) -> None:
    """Check a robot's settings, print its wiring table, and draw its wiring."""
    import logging

    from brainrover.config import Config
    from brainrover.config.file import load_config
    from brainrover.storage.atomic import write_atomic
    from brainrover_host.wiring.parts import table
    from brainrover_host.wiring.picture import picture

    config = load_config(expanded(settings)) if settings else Config()
    if out.suffix.lower() != ".svg":
        raise InputError(f"The picture is SVG, so {out} must end in .svg. Choose another --out.")
    write_atomic(expanded(out), picture(config).encode())
    print(table(config), end="")
    logging.getLogger(__name__).warning("Wrote %s. Open it in a browser.", out)
