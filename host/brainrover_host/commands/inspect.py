"""`brainrover inspect`: what a recording or a model holds, and whether it is fit to use."""

import json
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from brainrover.commands.options import Json
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover.core.recording import Recording
    from brainrover_host.files import ReadingOptions

_MOST_EVENTS = 30
_PAUSE_S = 2.0


@options.reads_recordings
def inspect(
    file: Annotated[Path, typer.Argument(help="A recording, or a model.")],
    as_json: Json = False,
    mains: options.Mains = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Describe a recording and its signal quality, or a model and its verdict."""
    from brainrover_host.files import bridged, read_as_saved

    if _is_model(file):
        _inspect_model(file, as_json)
        return
    [recording] = read_as_saved([file], reading)
    facts = _facts(recording)
    mains_hz = options.choose_mains(mains, [recording])
    print(json.dumps(facts) if as_json else _report(bridged(recording), facts, mains_hz))


def _is_model(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as opened:
        if re.match(rb"(?s)PK\x03\x04.{26}manifest\.json", opened.read(64)):
            return True
    return file.suffix.lower() == ".brm"


def _inspect_model(file: Path, as_json: bool) -> None:
    """Without running it, so that one can see what a model is even if its plug-in is missing."""
    from brainrover.decoding.model import read_model
    from brainrover_host.api.models import Model
    from brainrover_host.training.trainer import Trained

    model = Model(Trained(read_model(file)))
    print(json.dumps(model.describe()) if as_json else model)


def _facts(recording: "Recording") -> dict[str, Any]:
    import numpy as np

    return {
        "channels": list(recording.channels),
        "rate_hz": recording.rate_hz,
        "samples": recording.uv.shape[1] - recording.lost_samples,
        "lost_samples": recording.lost_samples,
        "median_uv": [float(f"{np.nanmedian(row):.10g}") for row in recording.uv],
        "events": dict(sorted(Counter(marker.label for marker in recording.markers).items())),
    }


def _report(recording: "Recording", facts: dict[str, Any], mains_hz: float) -> str:
    from brainrover.eeg.quality import assess
    from brainrover_host.files.channels import unnamed

    qualities = assess(_without_pauses(recording), mains_hz)
    if recording.unit_doubt:  # which would make good electrodes look railed or flat
        advised = recording.unit_doubt
        qualities = tuple(replace(q, problem="unit in doubt", advice=advised) for q in qualities)
    width = max(map(len, ("Channel", *recording.channels)))
    lines = [
        f"{recording.name}: {recording.duration_s:.1f} s at {recording.rate_hz:g} Hz; "
        f"{facts['samples']} samples recorded, {facts['lost_samples']} missing",
        "",
        f"{'Channel':{width}}  {'Median µV':>12}  {'RMS µV':>9}  Signal",
    ]
    for quality, median_uv in zip(qualities, facts["median_uv"], strict=True):
        lines.append(
            f"{quality.channel:{width}}  {median_uv:12.1f}  {quality.rms_uv:9.1f}  "
            + (quality.problem or "good")
        )
    if advice := {q.problem or "hum": q.advice for q in reversed(qualities) if q.advice}:
        lines += ["", *(f"{problem}: {words}" for problem, words in advice.items())]
    events = [f"{label} ({count})" for label, count in facts["events"].items()]
    more = f", and {len(events) - _MOST_EVENTS} more" if len(events) > _MOST_EVENTS else ""
    lines += ["", f"Events: {', '.join(events[:_MOST_EVENTS]) or 'none'}{more}"]
    if recording.channels == unnamed(len(recording.channels)):
        lines.append("The file does not name its electrodes. Name them with --names O1,O2,...")
    return "\n".join(lines)


def _without_pauses(recording: "Recording") -> "Recording":
    """A stream that was stopped for seconds says nothing about the electrodes or the radio."""
    import numpy as np

    paused = np.asarray(np.isnan(recording.uv).all(axis=0))
    for start, stop in np.flatnonzero(np.diff(paused, prepend=False, append=False)).reshape(-1, 2):
        paused[start:stop] = stop - start > _PAUSE_S * recording.rate_hz
    lost = max(0, recording.lost_samples - int(paused.sum()))
    return replace(recording, uv=recording.uv[:, ~paused], lost_samples=lost)
