"""XDF, as LabRecorder writes it: one EEG stream, and the events of every marker stream."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from logging.handlers import BufferingHandler
from typing import Any

import numpy as np
import pyxdf

from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover_host.files import timeline
from brainrover_host.files.assembly import placed_markers
from brainrover_host.files.channels import code_label
from brainrover_host.files.columns import MARKING, described, role_by_name
from brainrover_host.files.problems import check_rate, library_reading, no_samples
from brainrover_host.files.rates import settle_rate
from brainrover_host.files.sifting import sift
from brainrover_host.files.source import Clock, Saved, Source

Stream = dict[str, Any]
_log = logging.getLogger(__name__)


def read_xdf(source: Source) -> Saved:
    with library_reading(source, "XDF"):
        streams = [stream for stream in _load(source) if len(stream["time_stamps"])]
        eeg = _choose(source, streams)
        values = np.asarray(eeg["time_series"], dtype=np.float64).T
        events = [
            event
            for stream in streams
            if stream is not eeg and _is_markers(stream)
            for event in _events(stream)
        ]
        columns = described(source, *_described(eeg, len(values)))
        columns = [replace(c, values=row) for c, row in zip(columns, values, strict=True)]
        sifted = sift(source, columns, bool(events))
        stamps_s = eeg["time_stamps"]
        rate_hz = source.options.rate_hz or settle_rate(str(source), _rate(eeg), stamps_s)
        check_rate(rate_hz, f"{source} has a rate of")
        period_s = timeline.stamp_period(stamps_s) or 1 / rate_hz
        gaps = timeline.stamp_gaps(stamps_s, period_s) if len(stamps_s) > 1 else np.zeros(0, int)
        places = timeline.positions(timeline.bounded(gaps, rate_hz))
        steady_s = timeline.steadied(stamps_s, places)
        markers = [
            Marker(float(np.interp(stamp_s, steady_s, places)) / rate_hz, label)
            for stamp_s, label in events
            if steady_s[0] - period_s <= stamp_s <= steady_s[-1] + period_s
        ]
        runs = [run for column in sifted.labels for run in column.labelled()]
        markers += placed_markers(runs, np.arange(len(places)), places, rate_hz)
        uv = timeline.spread(sifted.uv(source), places)
        recording = Recording(str(source), uv, sifted.names, rate_hz, tuple(markers))
        return Saved(recording, sifted.stated_uv, Clock(places, stamps_s))


def _load(source: Source) -> list[Stream]:
    """pyxdf logs damage, with tracebacks, and reads on. We say it once and plainly."""
    logger, held = logging.getLogger("pyxdf"), BufferingHandler(capacity=1 << 30)
    held.setLevel(logging.ERROR)
    logger.addHandler(held)
    logger.propagate = False
    try:
        with source.plain.open("rb") as file:
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
    finally:
        logger.removeHandler(held)
        logger.propagate = True
    if held.buffer or any("footer" not in stream for stream in streams):
        _log.warning("%s is cut short or damaged. Its whole chunks were read.", source)
    return streams


def _choose(source: Source, streams: list[Stream]) -> Stream:
    """The longest stream of type EEG, or else the longest with a steady rate."""
    numeric = [s for s in streams if _field(s["info"], "channel_format") != "string"]
    eeg = [s for s in numeric if _field(s["info"], "type").casefold() in ("eeg", "exg")]
    candidates = eeg or [s for s in numeric if not _is_markers(s)]
    if not candidates:
        raise no_samples(source)
    chosen = max(candidates, key=lambda stream: stream["time_series"].size)
    if len(candidates) > 1:
        name = _field(chosen["info"], "name")
        _log.warning("%s has %d signal streams; reading %r.", source, len(candidates), name)
    return chosen


def _described(stream: Stream, count: int) -> tuple[list[str], list[str]]:
    """Each channel's name and unit. The description is optional, and free in form."""
    try:
        channels = stream["info"]["desc"][0]["channels"][0]["channel"]
    except (LookupError, TypeError):
        channels = []
    if len(channels) != count:
        return [""] * count, [""] * count
    return [_field(c, "label") for c in channels], [_field(c, "unit") for c in channels]


def _events(stream: Stream) -> Iterator[tuple[float, str]]:
    previous = ""
    for stamp_s, sample in zip(stream["time_stamps"], stream["time_series"], strict=True):
        label = sample[0] if isinstance(sample[0], str) else code_label(sample[0] or np.nan)
        if not (_rate(stream) and not isinstance(sample[0], str) and label == previous):
            yield stamp_s, label  # a code in a steady stream is held, and counts once
        previous = label


def _is_markers(stream: Stream) -> bool:
    info = stream["info"]
    return (
        _field(info, "channel_format") == "string" or role_by_name(_field(info, "type")) in MARKING
    )


def _rate(stream: Stream) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _field(element: Any, name: str) -> str:
    return str(((element or {}).get(name) or [""])[0] or "").strip()
