"""`brainrover train`: a model and its verdict from labelled recordings."""

from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.plugins.paradigm import PARADIGMS
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions


@options.reads_recordings
def train(
    paradigm: Annotated[
        str, typer.Argument(metavar="PARADIGM", help=f"One of {', '.join(PARADIGMS)}.")
    ],
    files: options.Labelled,
    out: options.Out,
    channels: options.Channels = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Another method than the paradigm's default.")
    ] = None,
    report: options.Report = None,
    force: options.Force = False,
    mains_hz: options.Mains = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Train a model, and say how well it works. Exits 3 if it is no better than chance."""
    from brainrover_host.commands.training_run import check_outputs, run_training
    from brainrover_host.files import read_files
    from brainrover_host.training.run import choose_method

    method = choose_method(paradigm, method)  # a slip shows before long files are read
    check_outputs([*files, *set(reading.events_files)], out, report)
    recordings = read_files(files, reading)
    run_training(
        paradigm,
        recordings,
        out,
        channels=reading.channels,
        method=method,
        mains_hz=options.choose_mains(mains_hz, recordings),
        report=report,
        force=force,
    )
