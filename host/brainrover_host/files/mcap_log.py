"""The robot's own run logs and calibration recordings."""

from dataclasses import replace
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.core.messages import Intent, Marker, Samples
from brainrover.loop.events import Arming
from brainrover.runlog.reader import LogReader
from brainrover.runlog.recordings import read_recording
from brainrover_host.files.source import Saved, Source


def read_mcap(source: Source) -> Saved:
    recording = replace(read_recording(source.plain), name=str(source))
    if source.options.label_column is not None:
        raise InputError(
            f"{source} is a robot's recording, with no columns. Leave --label-column out."
        )
    if factor := source.options.uv_per_number:
        recording = replace(recording, uv=recording.uv * factor)
    return Saved(recording)


def robot_events(path: Path, rate_hz: float) -> list[Marker]:
    """Commands, arming, stops and faults, each at the last sample that had come by then."""
    first, t, markers = None, 0.0, []
    for event in LogReader(path).events(quiet=True):
        if isinstance(event, Samples):
            first = event.start if first is None else first
            t = max(0, event.start - first + event.uv.shape[1] - 1) / rate_hz
        elif isinstance(event, Intent):
            markers.append(Marker(t, f"command/{event.command}"))
        elif isinstance(event, Arming):
            stop = f"{'fault' if event.fault else 'stopped'}/{event.reason}"
            markers.append(Marker(t, "armed" if event.armed else stop))
    return markers
