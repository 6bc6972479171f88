"""`brainrover try`: drive the simulated robot with your own EEG."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions


@options.reads_recordings
def try_(
    board: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="ganglion, cyton, cyton_daisy, lsl, or brainflow/NAME.",
            show_default="the one in robot.toml, at first ganglion",
        ),
    ] = None,
    stream: Annotated[
        str | None, typer.Option(metavar="NAME", help="The LSL stream, if there are several.")
    ] = None,
    channels: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The board's electrodes, in order. They are remembered."),
    ] = None,
    play: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play this recording, with no headset.")
    ] = None,
    course: Annotated[
        str | None, typer.Option(metavar="NAME", help="Where to drive, as for `simulate`.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="The console's port.", show_default="8080"),
    ] = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Drive the simulated robot with your own EEG, in your browser. Its models are real ones."""
    from brainrover.commands.trying import Tryout
    from brainrover.sim.course import load_course

    if play and (board or stream):
        raise InputError("--play takes the place of a board. Leave out --board and --stream.")
    if stream and board not in (None, "lsl"):
        raise InputError("--stream is for --board lsl. Leave out one of them.")
    if course is not None:
        load_course(course)
    asked = {"board": "lsl", "stream": stream} if stream else {"board": board} if board else {}
    names, played = options.parse_names(channels), None
    if play:
        from brainrover_host.files import read_files

        (played,) = read_files([play], reading)
        played = options.pick_channels(played, names) if names else played
    tryout = Tryout(course, asked, played)
    tryout.run(port, None if play else names)
