"""`brainrover push`."""

from pathlib import Path
from typing import Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.remote.options import Host, Wearer


def push(
    host: Host,
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A .brm from `brainrover train`.")],
    wearer: Wearer = None,
) -> None:
    """Send a model to the robot, which verifies it and then uses it. The one before is kept."""
    from brainrover.decoding.model import read_model
    from brainrover_host.remote.ssh import connect
    from brainrover_host.remote.transfers import push_model

    if host.endswith(".brm"):
        raise InputError(f"The robot comes first: brainrover push {model} {host}")
    read_model(model)
    with connect(host) as remote:
        print(push_model(remote, model, wearer))
