"""`brainrover rollback`."""

from typing import Annotated

import typer

from brainrover_host.remote.options import Host


def rollback(
    host: Host,
    model: Annotated[
        bool, typer.Option("--model", help="Go back to the model before, and keep the release.")
    ] = False,
) -> None:
    """Go back to the release before, and to its sketch. Doing it again goes forward."""
    from brainrover_host.remote.ssh import connect
    from brainrover_host.remote.transfers import describe_activation
    from brainrover_host.remote.update import roll_back

    with connect(host) as remote:
        if model:
            print(describe_activation(remote.admin("restore-model")))
        else:
            print(f"Release {roll_back(remote).fields['release']} is running, disarmed.")
