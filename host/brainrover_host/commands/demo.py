"""`brainrover demo`: the whole robot, with no hardware and no training."""

from typing import Annotated

import typer

from brainrover.commands.options import Json
from brainrover.core.errors import InputError
from brainrover_host.commands import simulate


def demo(
    headless: Annotated[
        bool, typer.Option("--headless", help="Run the errand at full speed, with no console.")
    ] = False,
    as_json: Json = False,
    picture: simulate.Picture = None,
) -> None:
    """Watch a simulated wearer fetch a can from the next room, by closing their eyes."""
    if headless:
        simulate.simulate("home", as_json=as_json, picture=picture)
    elif as_json or picture:
        raise InputError("--json and --picture are for a run with no console. Add --headless.")
    else:
        from brainrover.commands.run import run_demo

        run_demo()
