"""`brainrover demo`: the whole robot, with no hardware and no training."""

from typing import Annotated

import typer

from brainrover.errors import InputError
from brainrover_host.commands import simulate


def demo(
    headless: Annotated[
        bool, typer.Option("--headless", help="Drive the course at full speed, with no console.")
    ] = False,
    as_json: simulate.AsJson = False,
    picture: simulate.Picture = None,
) -> None:
    """Watch a simulated wearer drive the simulated robot through three rooms by alpha codes."""
    if headless:
        simulate.simulate("rooms", control="step", as_json=as_json, picture=picture)
    elif as_json or picture:
        raise InputError("--json and --picture are for a run with no console. Add --headless.")
    else:
        from brainrover.commands.run import run_demo

        run_demo()
