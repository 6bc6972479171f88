"""A run log as drives: each from arming to stopping, with everything on the robot's clock."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Floats, Intent, Samples
from brainrover.decoding.pipeline import Pipeline
from brainrover.eeg.quality import QualityMonitor
from brainrover.loop.events import Arming
from brainrover.plugins.decoder import DecoderOptions
from brainrover.runlog.reader import LogReader
from brainrover.storage.bundle import unpack

LEAD_S = 3.0  # shown before a drive and after it
_QUALITY_S = 0.5
_REPEAT_S = 5.0  # the same words again within this are not listed again


@dataclass(frozen=True, slots=True)
class Happening:
    time_s: float
    kind: str  # armed, command, withheld, state, blocked, stopped or fault
    text: str


@dataclass(frozen=True)
class Drive:
    start_s: float
    end_s: float
    readings: list[dict[str, Any]]
    decisions: list[tuple[float, Decision]]
    quality: list[tuple[float, tuple[str, ...]]]  # each channel's problem, or ""
    happenings: list[Happening]

    def series(self, *keys: str) -> Floats:
        """One value of each reading, with NaN where it is absent."""
        return np.array([_at(reading, keys) for reading in self.readings], float)

    def path(self) -> Floats:
        """(2, readings): metres ahead of where it began and to the left, by its own odometry."""
        distance_m, heading_rad = (
            np.nan_to_num(self.series("link", "odometry", name))
            for name in ("distance_m", "heading_rad")
        )
        steps_m, turned = np.diff(distance_m, prepend=distance_m[:1]), heading_rad - heading_rad[:1]
        return np.cumsum([steps_m * np.cos(turned), steps_m * np.sin(turned)], axis=1)


class Log:
    def __init__(self, path: Path) -> None:
        self.reader = reader = LogReader(path)
        self._readings = [
            r for _, _, r in reader.messages("/readings") if _at(r, ["time_s"]) is not None
        ]
        self._decisions: list[tuple[float, Decision]] = []
        self._quality: list[tuple[float, tuple[str, ...]]] = []
        self._happenings: list[Happening] = []
        self._armings: list[Arming] = []
        self._read_events()
        if not (self._readings or self._armings):
            raise InputError(
                f"{path} is a recording, and holds no drive. Give a run log: download one from the "
                "console's Models page. `brainrover inspect` describes a recording."
            )

    def drives(self) -> list[Drive]:
        """A log in which the robot was never armed is shown whole."""
        times_s = [r["time_s"] for r in self._readings] + [a.time_s for a in self._armings]
        first_s, last_s = min(times_s), max(times_s)
        spans, since_s = (
            [],
            first_s if self.reader.head.part else None,
        )  # a part may begin in a drive
        for arming in self._armings:
            if since_s is not None and not arming.armed:
                spans.append((since_s, arming.time_s))
            since_s = arming.time_s if arming.armed else None
        spans += [] if since_s is None else [(since_s, last_s)]
        return [self._drive(*span) for span in spans or [(first_s, last_s)]]

    def _drive(self, start_s: float, end_s: float) -> Drive:
        low_s, high_s = start_s - LEAD_S, end_s + LEAD_S
        readings = [r for r in self._readings if low_s <= r["time_s"] <= high_s]
        found = (
            h for h in (*self._happenings, *_changes(readings)) if start_s <= h.time_s <= end_s
        )
        return Drive(
            *(start_s, end_s, readings),
            [each for each in self._decisions if low_s <= each[0] <= high_s],
            [each for each in self._quality if low_s <= each[0] <= high_s],
            list(_without_repeats(sorted(found, key=lambda happening: happening.time_s))),
        )

    def _read_events(self) -> None:
        head, offset_s, latest = self.reader.head, 0.0, None
        monitor = self._monitor() if head.rate_hz else None
        for event in self.reader.events():
            if isinstance(event, Samples) and monitor:
                offset_s = event.time_s - (event.start + event.uv.shape[1] - 1) / head.rate_hz
                monitor.push(event.uv, event.lost)
                if not self._quality or event.time_s - self._quality[-1][0] >= _QUALITY_S:
                    self._quality.append((event.time_s, tuple(q.problem for q in monitor.report())))
            elif isinstance(event, Decision):
                self._decisions.append((event.t + offset_s, event))
                latest = event if event.command else latest
                if event.reason and not event.command and (event.closes or event.p):
                    self._note(event.t + offset_s, "withheld", event.reason)
            elif isinstance(event, Intent):
                decoded = latest if latest and abs(latest.t + offset_s - event.time_s) < 1 else None
                self._note(event.time_s, "command", f"{event.command}, {_source(decoded)}")
            elif isinstance(event, Arming):
                self._armings.append(event)
                kind = "armed" if event.armed else "fault" if event.fault else "stopped"
                self._note(event.time_s, kind, "" if event.armed else event.reason)

    def _monitor(self) -> QualityMonitor:
        """The signal is judged as it was for the model, if that can be opened here."""
        head = self.reader.head
        options = DecoderOptions(head.rate_hz, head.mains_hz)
        with suppress(InputError):
            bundle = unpack(self.reader.model, "The log's model") if self.reader.model else None
            return Pipeline(head.channels, options, bundle).quality
        return Pipeline(head.channels, options, None).quality

    def _note(self, time_s: float, kind: str, text: str) -> None:
        self._happenings.append(Happening(time_s, kind, text))


def _source(decision: Decision | None) -> str:
    if decision is None:
        return "from the console, the API or a key"
    p = (decision.p or {}).get(decision.command or "")
    how = decision.reason or (f"probability {p:.2f}" if p is not None and p < 1 else "")
    return "from the EEG" + (f" ({how})" if how else "")


def _changes(readings: Sequence[dict[str, Any]]) -> Iterator[Happening]:
    for before, now in pairwise(readings):
        for kind in ("state", "blocked"):
            if now.get(kind) and now[kind] != before.get(kind):
                yield Happening(now["time_s"], kind, str(now[kind]))


def _without_repeats(happenings: Sequence[Happening]) -> Iterator[Happening]:
    """An obstacle's distance changes from one reading to the next, so figures are passed over."""
    last_s: defaultdict[str, float] = defaultdict(lambda: -np.inf)
    for each in happenings:
        words = "".join(filter(str.isalpha, each.text))
        if each.kind not in ("blocked", "withheld") or each.time_s - last_s[words] > _REPEAT_S:
            yield each
        last_s[words] = each.time_s


def _at(value: Any, keys: Sequence[str]) -> float | None:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, int | float) else None
