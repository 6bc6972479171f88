"""`brainrover export`: a run log, or any other recording, as EDF+."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions


@options.reads_recordings
def export(
    file: Annotated[Path, typer.Argument(help="A run log or any other recording.")],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            help="The file to write: .edf, or .bdf for 24 bits. By default FILE's name with .edf.",
        ),
    ] = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Write a run log or a recording as EDF+, with its events."""
    from brainrover_host.files import bridged, read_as_saved
    from brainrover_host.files.edf_export import write_edf
    from brainrover_host.files.formats import is_run_log
    from brainrover_host.files.mcap_log import robot_events

    recording = bridged(*read_as_saved([file], reading))
    target = out or file.with_suffix(".edf")
    if target.suffix.lower() not in (".edf", ".bdf"):
        raise InputError(f"--out {target} must end in .edf or .bdf, which says what to write.")
    if target.exists() and target.samefile(file):
        raise InputError(f"{target} is the recording itself. Give another name with --out.")
    if target.exists() and not out:
        raise InputError(f"{target} already exists. To replace it, name it with --out.")
    write_edf(target, recording, robot_events(file, recording.rate_hz) if is_run_log(file) else ())
    print(target)
