"""`brainrover-robot bench`."""

from pathlib import Path
from typing import Annotated

import typer

from brainrover.commands.options import Json, Quick


def bench(
    model: Annotated[
        Path | None, typer.Option(help="The model to drive with.", show_default="the shipped one")
    ] = None,
    quick: Quick = False,
    as_json: Json = False,
) -> None:
    """Measure this computer's start-up, memory, load and delay, on simulated devices."""
    from brainrover.bench.figures import show
    from brainrover.bench.suite import measure_robot

    show(measure_robot(model, quick), as_json)
