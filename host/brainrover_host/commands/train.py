"""`brainrover train`: a model and its verdict from labelled recordings."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.core.errors import InputError
from brainrover.plugins.paradigm import PARADIGMS
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions


@options.reads_recordings
def train(
    paradigm: Annotated[
        str, typer.Argument(metavar="PARADIGM", help=f"One of {', '.join(PARADIGMS)}.")
    ],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Labelled recordings.")],
    out: Annotated[Path, typer.Option(metavar="M.brm", help="The model file to write.")],
    channels: options.Channels = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Another method than the paradigm's default.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a one-file HTML report.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Write the model even if it is no better than chance.")
    ] = False,
    mains_hz: options.Mains = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Train a model, and say how well it works. Exits 3 if it is no better than chance."""
    from brainrover_host.commands.training_run import choose_method, run_training
    from brainrover_host.files import read_files

    method = choose_method(paradigm, method)  # a slip shows before long files are read
    _check_distinct([*files, *set(reading.events_files), out, *([report] if report else [])])
    _check_replaceable("--out", out, "model", ".brm", b"PK\x03\x04")
    if report:
        _check_replaceable("--report", report, "report", ".html", b"<!doctype html>")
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


def _check_distinct(paths: list[Path]) -> None:
    """An output would destroy a recording, or the other output."""
    places = [path.resolve() for path in paths]
    for path, place in zip(paths, places, strict=True):
        if places.count(place) > 1:
            raise InputError(
                f"{path} is named twice. Give each recording once, "
                "and give --out and --report files of their own."
            )


def _check_replaceable(option: str, path: Path, what: str, suffix: str, start: bytes) -> None:
    """In `--report *.edf`, the shell makes the first recording the file to write."""
    if path.suffix.lower() == suffix or not path.is_file():
        return
    with suppress(OSError), path.open("rb") as file:
        if file.read(len(start)).lower() in (start.lower(), b""):
            return
    raise InputError(
        f"{option} would overwrite {path}, which is not a {what}. "
        f"Give it a name of its own, as in {option} me{suffix}."
    )
