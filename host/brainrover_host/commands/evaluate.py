"""`brainrover evaluate`: a saved model's figures on labelled recordings."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.commands.options import Json
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions


@options.reads_recordings
def evaluate(
    model: Annotated[Path, typer.Argument(metavar="M.brm", help="The model.")],
    files: options.Labelled,
    as_json: Json = False,
    report: options.Report = None,
    mains_hz: options.Mains = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Score a model on recordings that it has not seen, through the robot's own decoder."""
    from brainrover_host.api import evaluating, models
    from brainrover_host.commands.training_run import check_outputs
    from brainrover_host.files import read_files

    check_outputs([model, *files, *set(reading.events_files)], None, report)
    loaded = models.load(model)
    result = evaluating.evaluate(loaded, read_files(files, reading), mains_hz=mains_hz)
    print(json.dumps(result.describe()) if as_json else result)
    if report:
        result.report(report)
        print(f"Wrote {report}", file=sys.stderr)
