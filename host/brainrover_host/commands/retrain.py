"""`brainrover retrain`."""

from typing import Annotated

import typer

from brainrover.core.errors import InputError, NoSignalError
from brainrover_host.remote.options import DEFAULT_FOLDER, Folder, Host, Wearer


def retrain(
    host: Host,
    out: Folder = DEFAULT_FOLDER,
    wearer: Wearer = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="As for `brainrover train`.")
    ] = None,
) -> None:
    """Pull the newest calibration, train on it, and push the model if it is fit to drive with."""
    from brainrover.runlog.recordings import read_recording
    from brainrover_host.commands.training_run import run_training
    from brainrover_host.remote.ssh import connect
    from brainrover_host.remote.transfers import fetch, list_files, push_model

    with connect(host) as remote:
        listing = list_files(remote, wearer)
        wearer = listing["wearer"] if wearer is None else wearer
        theirs = [file for file in listing["recordings"] if file["wearer"] == wearer]
        if not theirs:
            raise InputError(f"{wearer!r} has no calibration. Record one in the robot's console.")
        path, _ = fetch(remote, theirs[0], out)
        print(f"Training on {path}", flush=True)
        recording, model = read_recording(path), path.with_suffix(".brm")
        verdict = run_training(
            path.name.partition("-")[0],  # the robot names a calibration after its paradigm
            [recording],
            model,
            method=method,
            mains_hz=listing["mains_hz"],
            report=path.with_suffix(".html"),
        ).verdict
        if not (verdict and verdict.drivable):
            raise NoSignalError(
                "The model is too weak to drive with, so the robot keeps the one that it has. "
                f"Record again, or send it anyway with `brainrover push {host} {model}`."
            )
        print(push_model(remote, model, wearer))
