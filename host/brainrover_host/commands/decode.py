"""`brainrover decode`: a recording through the robot's decoder."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover.core.messages import Decision
    from brainrover_host.files import ReadingOptions


@options.reads_recordings
def decode(
    model: Annotated[Path | None, typer.Argument(help="A model from `brainrover train`.")] = None,
    file: Annotated[Path | None, typer.Argument(help="The recording.")] = None,
    switch: Annotated[
        bool,
        typer.Option("--switch", help="Alpha: print deliberate eye closures instead of codes."),
    ] = False,
    mains: options.Mains = None,
    clench: Annotated[
        bool,
        typer.Option("--clench", help="Print jaw clenches. Give only the recording, and no model."),
    ] = False,
    *,
    reading: "ReadingOptions",
) -> None:
    """Stream a recording through the robot's decoder, and print a JSON object for each decision."""
    from brainrover.eeg.clench import find_clenches
    from brainrover_host.api.decoding import check_switch, stream_decisions
    from brainrover_host.api.models import load
    from brainrover_host.files import read_files

    if clench:
        if model is None or model.suffix == ".brm" or file or switch:
            raise InputError("--clench takes one recording alone: brainrover decode --clench FILE")
        for decision in find_clenches(read_files([model], reading)[0]):
            print(_line(decision))
        return
    if model is None or file is None:
        raise InputError("Name a model and a recording: brainrover decode MODEL FILE")
    if file.suffix == ".brm" and model.suffix != ".brm":
        raise InputError(f"The model comes first: brainrover decode {file} {model}")
    bundle = load(model).bundle
    check_switch(bundle, switch, str(model))
    [recording] = read_files([file], reading)
    for decision in stream_decisions(bundle, recording, switch, mains):
        print(_line(decision))


def _line(decision: "Decision") -> str:
    """Times are rounded to a microsecond. Probabilities are not: near 0 and 1 they still rank."""
    fields: dict[str, object] = {
        "t": round(decision.t, 6),
        "p": None if decision.p is None else dict(decision.p),
        "command": decision.command,
    }
    if decision.onset is not None:
        fields["onset"] = round(decision.onset, 6)
    if decision.reason:
        fields["reason"] = decision.reason
    return json.dumps(fields)
