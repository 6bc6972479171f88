"""Running a log through today's code, and finding the decisions that come out otherwise."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Marker, Samples
from brainrover.decoding.pipeline import Pipeline
from brainrover.loop.events import Event
from brainrover.plugins.decoder import DecoderOptions
from brainrover.runlog.folder import list_logs
from brainrover.runlog.reader import LogReader
from brainrover.storage.bundle import unpack

# A log is made on a Pi and replayed on a laptop. Their TFLite runtimes differ by up to 5 counts.
_TOLERANCE_INT8 = 0.08
_TOLERANCE = 1e-4
_INSTEAD = "`brainrover decode MODEL LOG` still decodes its signal."

_Key = tuple[float, float | None, bool, bool]


@dataclass(frozen=True, slots=True)
class Difference:
    t: float  # from the first sample replayed
    logged: Decision | None
    replayed: Decision | None


@dataclass(frozen=True, slots=True)
class Replay:
    files: tuple[Path, ...]  # the log, after any earlier parts of its run
    duration_s: float
    decisions: int  # in the log
    differences: tuple[Difference, ...]


def replay_log(path: Path) -> Replay:
    log = LogReader(path)
    if log.model is None:
        raise InputError(f"{path} was recorded with no model, so has no decisions. {_INSTEAD}")
    parts = _from_start(log)
    head, bundle = log.head, unpack(log.model, f"The model in {path}")
    options = DecoderOptions(head.rate_hz, head.mains_hz, head.switch)
    pipeline = Pipeline(head.channels, options, bundle)
    pairs = _Pairs(_TOLERANCE if bundle.tflite is None else _TOLERANCE_INT8)
    first, samples, decisions = None, 0, 0
    latest: list[Decision] = []
    for event in _unbroken(parts):
        if isinstance(event, Marker):
            pipeline.mark(event)
        elif isinstance(event, Samples):
            first = event.start if first is None else first
            samples += event.uv.shape[1]
            latest = [decision for decision in pipeline.push(event) if not is_progress(decision)]
            pairs.expect(latest)
        elif isinstance(event, Decision) and not is_progress(event):
            decisions += 1
            pairs.match(event)
    origin_t = (first or 0) / head.rate_hz
    differences = (
        Difference(t - origin_t, logged, replayed)
        for t, logged, replayed in pairs.differing()
        # A file can end between the last samples and the decisions that they gave.
        if logged or not any(replayed is decision for decision in latest)
    )
    files = tuple(part.path for part in parts)
    return Replay(files, samples / head.rate_hz, decisions, tuple(differences))


def is_progress(decision: Decision) -> bool:
    """It decides nothing, and only moves the console's evidence bars."""
    return decision.p is not None and not decision.p


class _Pairs:
    """Matches logged decisions to replayed ones, and holds only those that do not agree."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._expected: defaultdict[_Key, deque[Decision]] = defaultdict(deque)
        self._differing: list[tuple[float, Decision | None, Decision | None]] = []

    def expect(self, replayed: Sequence[Decision]) -> None:
        for decision in replayed:
            self._expected[_key(decision)].append(decision)

    def match(self, logged: Decision) -> None:
        waiting = self._expected[_key(logged)]
        replayed = waiting.popleft() if waiting else None
        if not waiting:
            del self._expected[_key(logged)]
        if replayed is None or not self._agree(logged, replayed):
            self._differing.append((logged.t, logged, replayed))

    def differing(self) -> list[tuple[float, Decision | None, Decision | None]]:
        new = [(d.t, None, d) for waiting in self._expected.values() for d in waiting]
        return sorted([*self._differing, *new], key=lambda pair: pair[0])

    def _agree(self, logged: Decision, replayed: Decision) -> bool:
        then, now = logged.p or {}, replayed.p or {}
        return (
            logged.command == replayed.command
            and then.keys() == now.keys()
            and all(abs(then[name] - now[name]) <= self._tolerance for name in then)
        )


def _key(decision: Decision) -> _Key:
    onset = None if decision.onset is None else round(decision.onset, 5)
    return round(decision.t, 5), onset, decision.closes, decision.command == "switch"


def _from_start(log: LogReader) -> list[LogReader]:
    """A decoder's state depends on all that it has seen, so a later part needs the earlier."""
    if not log.head.from_start:
        raise InputError(
            f"{log.path} follows a stretch that could not be logged, so the decoder's state at "
            f"its start is unknown. {_INSTEAD}"
        )
    earlier: dict[int, LogReader] = {}
    for path in list_logs(log.path.parent) if log.head.part else ():
        with suppress(InputError):  # some other log's damage
            other = LogReader(path)
            if other.head.run == log.head.run:
                earlier[other.head.part] = other
    if any(part not in earlier for part in range(log.head.part)):
        raise InputError(
            f"{log.path} is part {log.head.part + 1} of a long run, and replay needs the parts "
            f"before it in the same folder. If the quota has removed them, {_INSTEAD}"
        )
    return [*(earlier[part] for part in range(log.head.part)), log]


def _unbroken(parts: Sequence[LogReader]) -> Iterator[Event]:
    for part in parts:
        for event in part.events():
            if part.damaged_chunks:
                break
            yield event
        if part.damaged_chunks or (part is not parts[-1] and not part.ended):
            raise InputError(
                f"{part.path} is damaged, so the run cannot be replayed exactly. "
                f"Copy it from the robot again. {_INSTEAD}"
            )
