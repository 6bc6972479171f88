"""`brainrover import`: a model from a network of one's own."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions


@options.reads_recordings
def import_network(
    network: Annotated[Path, typer.Argument(metavar="NET.tflite", help="Float or int8.")],
    files: options.Labelled,
    channels: Annotated[str, typer.Option(metavar="A,B", help="In the network's order.")],
    rate: Annotated[float, typer.Option(metavar="HZ", help="The rate that the network takes.")],
    window: Annotated[float, typer.Option(metavar="S", help="The length of its input.")],
    band: Annotated[str, typer.Option(metavar="LO,HI", help="The pass band of its input, in Hz.")],
    classes: Annotated[
        str, typer.Option(metavar="A,B", help="Its outputs in order: commands, and rest.")
    ],
    out: options.Out,
    input_scale: Annotated[
        float, typer.Option(metavar="X", help="Multiply µV by this; 1e-6 gives volts.")
    ] = 1.0,
    standardise: Annotated[
        str | None,
        typer.Option(
            *("--standardise", "--standardize"),
            metavar="channel|window",
            help="Give each channel of a window, or all of it, mean 0 and deviation 1.",
        ),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(
            metavar="channels-first|channels-last", help="Only if the input's shape does not tell."
        ),
    ] = None,
    report: options.Report = None,
    force: options.Force = False,
    mains_hz: options.Mains = None,
    rate_hz: Annotated[
        float | None,
        typer.Option("--file-rate", metavar="HZ", help="For recordings that do not give theirs."),
    ] = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Make a model of your own network. Exits 3 if it is no better than chance."""
    from brainrover_host.api import models
    from brainrover_host.commands.training_run import check_outputs, deliver
    from brainrover_host.files import read_files
    from brainrover_host.training.trainer import Progress

    try:
        low_hz, high_hz = map(float, band.split(","))
    except ValueError as error:
        raise InputError(f"--band cannot use {band!r}. Write it as --band 8,30.") from error
    check_outputs([network, *files, *set(reading.events_files)], out, report)
    try:
        recordings = read_files(files, reading)
    except InputError as error:
        raise InputError(str(error).replace("--rate", "--file-rate")) from error

    def make(progress: Progress) -> models.Model:
        return models.import_network(
            network,
            recordings,
            channels=options.parse_names(channels) or (),
            rate_hz=rate,
            window_s=window,
            band_hz=(low_hz, high_hz),
            classes=[name.strip() for name in classes.split(",")],
            input_scale=input_scale,
            standardise=standardise,
            layout=layout,
            mains_hz=mains_hz,
            progress=progress,
        )

    deliver(make, recordings, out, options.choose_mains(mains_hz, recordings), report, force)
