"""`brainrover simulate`: a simulated wearer drives the simulated robot through the real loop."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.commands.options import Json
from brainrover.core.errors import InputError
from brainrover.plugins.controller import CONTROLLERS
from brainrover.sim.course import course_names, load_course
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions

Picture = Annotated[
    Path | None, typer.Option(metavar="FILE.png", help="Also draw the course and the paths.")
]

_MOST_RUNS = 10_000


@options.reads_recordings
def simulate(
    course: Annotated[
        str, typer.Argument(metavar="COURSE", help=f"One of {', '.join(course_names())}.")
    ],
    more_eeg: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE...]", help="More recordings for --eeg.")
    ] = None,
    control: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"One of {', '.join(CONTROLLERS)}; else what suits."),
    ] = None,
    paradigm: Annotated[
        str | None, typer.Option(metavar="NAME", help="With no model; else the first that suits.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="M.brm", help="Else one for the synthetic wearer.")
    ] = None,
    eeg: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE...", help="Labelled recordings that the model has not seen."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="robot.toml", help="Simulate with these settings.")
    ] = None,
    rough: Annotated[
        bool, typer.Option("--rough", help="No encoders, unequal motors and sonars askew.")
    ] = False,
    plain: Annotated[
        bool, typer.Option("--plain", help="A wearer who reacts, in place of one who plans.")
    ] = False,
    runs: Annotated[int, typer.Option(metavar="N", min=1, max=_MOST_RUNS)] = 1,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=1 << 32)] = 0,
    as_json: Json = False,
    picture: Picture = None,
    play: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Play this as the EEG, and see if the robot moves."),
    ] = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Drive a simulated course with synthetic EEG, or with a person's recorded EEG."""
    from brainrover.storage.atomic import write_atomic
    from brainrover_host.api import models, simulating
    from brainrover_host.files import ReadingOptions, read_files

    load_course(course)  # a slip shows before long files are read
    if more_eeg and not eeg:
        raise InputError(f"{more_eeg[0]} follows no option. Give recordings after --eeg.")
    if not (eeg or play) and reading != ReadingOptions():
        raise InputError(
            "--events, --names and the like describe recordings. Give --eeg or --play as well."
        )
    check_picture(picture)
    done = simulating.simulate(
        course,
        models.load(model) if model else None,
        eeg=read_files([*eeg, *(more_eeg or ())], reading) if eeg else None,
        play=read_files([play], reading)[0] if play else None,
        control=control,
        paradigm=paradigm,
        config=config,
        rough=rough,
        plain=plain,
        runs=runs,
        seed=seed,
        tell=lambda text: print(text, file=sys.stderr),
    )
    print(json.dumps(done.figures) if as_json else done)
    if picture:
        write_atomic(picture, done.picture())
        print(f"Wrote {picture}", file=sys.stderr)


def check_picture(path: Path | None) -> None:
    """Before the runs, which may be long."""
    if path and (path.suffix.lower() != ".png" or path.is_dir() or not path.parent.is_dir()):
        raise InputError(f"Cannot write {path}. Name a .png file in a folder that exists.")
