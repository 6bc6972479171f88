"""`brainrover decode`: a recording through the robot's decoder."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover.core.messages import Decision
    from brainrover.core.recording import Recording
    from brainrover.plugins.paradigm import Paradigm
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
    from brainrover.decoding.model import load_model
    from brainrover.decoding.pipeline import decode_recording
    from brainrover.eeg.clench import find_clenches
    from brainrover.plugins.paradigm import find_paradigm
    from brainrover.runlog.replay import is_progress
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
    bundle = load_model(model)
    paradigm = find_paradigm(bundle.paradigm)
    if switch and paradigm.choosing != "by_switch":
        raise InputError(
            f"--switch reads eye closures, which needs an alpha model, and {model} is for "
            f"{bundle.paradigm}. Leave --switch out, or use a model from `brainrover train alpha`."
        )
    [recording] = read_files([file], reading)
    recording = options.pick_channels(recording, bundle.channels)
    if not switch:
        _check_cues(bundle.paradigm, paradigm, recording)
    mains_hz = options.choose_mains(mains, [recording])
    for decision in decode_recording(bundle, recording, mains_hz, switch):
        if decision.command == "switch" if switch else not is_progress(decision):
            print(_line(decision))


def _check_cues(name: str, paradigm: "Paradigm", recording: "Recording") -> None:
    cues = paradigm.answers
    if not cues or any(marker.kind in cues for marker in recording.markers):
        return
    present = sorted({marker.label for marker in recording.markers})
    has = f"its events are {', '.join(present[:20])}" if present else "it has no events"
    raise InputError(
        f"{recording.name} has no `{cues[0]}` event for this {name} model to answer; {has}. "
        f"Rename the cues with --events NAME={cues[0]}"
        + (", or read eye closures with --switch." if paradigm.choosing == "by_switch" else ".")
    )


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
