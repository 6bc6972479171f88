"""XDF, as LabRecorder writes it: one EEG stream, and the events of every marker stream."""

import logging
from collections.abc import Iterator
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover_host.files import timeline
from brainrover_host.files.channels import (
    MARKERS,
    code_label,
    signal_scales,
    trigger_markers,
    unnamed,
)
from brainrover_host.files.problems import check_rate, library_reading, no_samples

Stream = dict[str, Any]
_log = logging.getLogger(__name__)


def read_xdf(path: Path, rate_hz: float | None) -> Recording:
    with library_reading(path, "XDF"):
        streams = [stream for stream in _load(path) if len(stream["time_stamps"])]
        eeg = _choose(path, streams)
        values = np.asarray(eeg["time_series"], dtype=np.float64).T
        names, units = _described(eeg, len(values))
        scales = signal_scales(str(path), names, units)
        stamps_s = eeg["time_stamps"]
        period_s = timeline.stamp_period(stamps_s)
        rate_hz = rate_hz or timeline.settle_rate(str(path), _rate(eeg), period_s, len(stamps_s))
        check_rate(rate_hz, f"{path} has a rate of")
        period_s = period_s or 1 / rate_hz
        gaps = timeline.stamp_gaps(stamps_s, period_s) if len(stamps_s) > 1 else np.zeros(0, int)
        places = timeline.positions(timeline.bounded(gaps, rate_hz))
        values = timeline.spread(values, places)
        steady_s = _steadied(stamps_s, gaps)
        markers = [
            Marker(float(np.interp(stamp_s, steady_s, places)) / rate_hz, label)
            for stream in streams
            if stream is not eeg and _is_markers(stream)
            for stamp_s, label in _events(stream)
            if steady_s[0] - period_s <= stamp_s <= steady_s[-1] + period_s
        ]
        for row in (row for row, name in enumerate(names) if MARKERS.fullmatch(name)):
            markers += trigger_markers(values[row], rate_hz)
        uv = values[list(scales)] * np.array(list(scales.values()))[:, None]
        return Recording(str(path), uv, tuple(names[r] for r in scales), rate_hz, tuple(markers))


def _load(path: Path) -> list[Stream]:
    """pyxdf logs damage, with tracebacks, and reads on. We say it once and plainly."""
    logger, held = logging.getLogger("pyxdf"), BufferingHandler(capacity=1 << 30)
    held.setLevel(logging.ERROR)
    logger.addHandler(held)
    logger.propagate = False
    try:
        with path.open("rb") as file:
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
    finally:
        logger.removeHandler(held)
        logger.propagate = True
    if held.buffer or any("footer" not in stream for stream in streams):
        _log.warning("%s is cut short or damaged. Its whole chunks were read.", path)
    return streams


def _choose(path: Path, streams: list[Stream]) -> Stream:
    """The longest stream of type EEG, or else the longest with a steady rate."""
    numeric = [s for s in streams if _field(s["info"], "channel_format") != "string"]
    eeg = [s for s in numeric if _field(s["info"], "type").casefold() in ("eeg", "exg")]
    candidates = eeg or [s for s in numeric if not _is_markers(s)]
    if not candidates:
        raise no_samples(path)
    chosen = max(candidates, key=lambda stream: stream["time_series"].size)
    if len(candidates) > 1:
        name = _field(chosen["info"], "name")
        _log.warning("%s has %d signal streams; reading %r.", path, len(candidates), name)
    return chosen


def _steadied(stamps_s: Floats, gaps: timeline.Counts) -> Floats:
    """A straight line through each unbroken stretch, so that jitter does not move the events."""
    stretches = np.split(stamps_s, np.flatnonzero(gaps) + 1)
    for number, stretch in enumerate(stretches):
        if len(stretch) > 2:
            index = np.arange(len(stretch))
            line = np.polyval(np.polyfit(index, stretch - stretch[0], 1), index) + stretch[0]
            steps = np.diff(stretch)
            if steps.min() < 0.5 * steps.mean():  # even stamps are better than any line
                stretches[number] = line
    return np.maximum.accumulate(np.concatenate(stretches))


def _described(stream: Stream, count: int) -> tuple[list[str], list[str]]:
    """Each channel's name and unit. The description is optional, and free in form."""
    try:
        channels = stream["info"]["desc"][0]["channels"][0]["channel"]
    except (LookupError, TypeError):
        channels = []
    if len(channels) != count:
        return list(unnamed(count)), [""] * count
    return [_field(c, "label") for c in channels], [_field(c, "unit") for c in channels]


def _events(stream: Stream) -> Iterator[tuple[float, str]]:
    previous = ""
    for stamp_s, sample in zip(stream["time_stamps"], stream["time_series"], strict=True):
        label = sample[0] if isinstance(sample[0], str) else code_label(float(sample[0]))
        if not (_rate(stream) and not isinstance(sample[0], str) and label == previous):
            yield stamp_s, label  # a code in a steady stream is held, and counts once
        previous = label


def _is_markers(stream: Stream) -> bool:
    info = stream["info"]
    return _field(info, "channel_format") == "string" or bool(
        MARKERS.fullmatch(_field(info, "type"))
    )


def _rate(stream: Stream) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _field(element: Any, name: str) -> str:
    return str(((element or {}).get(name) or [""])[0] or "").strip()
