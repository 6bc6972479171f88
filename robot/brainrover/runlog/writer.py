"""The run log: a listener that hands events to a thread, so the disk never stalls the loop."""

import logging
import os
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from brainrover.config.logs import LogsConfig
from brainrover.core.clock import Clock
from brainrover.core.messages import Samples
from brainrover.loop.events import Decoding, Event
from brainrover.runlog.folder import LogFolder
from brainrover.runlog.format import Entry, Head, chunk, encode, opening
from brainrover.runlog.index import ending
from brainrover.storage.bundle import pack

SYNC_S = 0.5  # leaves half a second for the card to take it
MAX_QUEUED = 20_000  # events: minutes of a stalled card, in under 20 MB
_CHUNK_ENTRIES = 500
_LATEST_S = 60.0
_CLOSE_WAIT_S = 5.0
_INDEX_BYTES = 160  # at most, that a chunk adds to the summary at the file's end
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Run:
    """An unbroken stretch of events under one Decoding."""

    decoding: Decoding | None
    from_start: bool = True
    name: str = field(default_factory=lambda: secrets.token_hex(8))


class RunLog:
    """Call it with each event, from one thread. It never blocks and never raises."""

    def __init__(
        self,
        folder: Path,
        config: LogsConfig,
        clock: Clock = time.monotonic,
        wall_clock: Callable[[], float] = time.time,
    ) -> None:
        self._files = _Files(LogFolder(folder, config), wall_clock)
        self._clock, self._wall_clock = clock, wall_clock
        self._epoch_s = wall_clock() - clock()
        self._run = _Run(None)
        self._queue: deque[tuple[_Run, Entry | None]] = deque()
        self._failure = ""
        self._overflowing = False
        self._closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, name="runlog", daemon=True)
        self._thread.start()

    @property
    def trouble(self) -> str:
        """Why events are not being kept, and the remedy; "" when all is well."""
        if self._overflowing:
            return "The run log is dropping events: the disk is too slow. Check the SD card."
        return self._failure

    def __call__(self, event: Event) -> None:
        entry = None
        if isinstance(event, Decoding):
            self._run = _Run(event)
            # Read only here, so that times in a file go forward even if the date is corrected.
            self._epoch_s = self._wall_clock() - self._clock()
        else:
            try:
                entry = encode(event, self._date_ns(event))
            except Exception as error:  # the robot matters more than its log
                self._failure = f"The run log cannot hold an event ({error!r}). Please report this."
                return
        queued = len(self._queue)
        self._overflowing = queued >= MAX_QUEUED
        if self._overflowing:
            self._run = _Run(self._run.decoding, from_start=False)
            return
        self._queue.append((self._run, entry))
        if queued == MAX_QUEUED // 10:  # a simulation, running faster than real time
            self._wake.set()

    def _date_ns(self, event: Event) -> int:
        """Samples come in bursts, so they go by when they were taken."""
        now_s = self._clock()
        if isinstance(event, Samples) and 0 <= now_s - event.time_s < _LATEST_S:
            now_s = event.time_s
        return max(0, round((self._epoch_s + now_s) * 1e9))

    def close(self) -> None:
        """Write what is waiting and end the file, giving up on a disk that hangs."""
        self._closing = True
        self._wake.set()
        self._thread.join(_CLOSE_WAIT_S)

    def _work(self) -> None:
        last = False
        while not last:
            self._wake.wait(SYNC_S)
            self._wake.clear()
            last = self._closing
            waiting = [self._queue.popleft() for _ in range(len(self._queue))]
            for run, items in groupby(waiting, key=lambda item: item[0]):
                self._write(run, [entry for _, entry in items if entry])
        self._files.end()

    def _write(self, run: _Run, entries: Sequence[Entry]) -> None:
        try:
            self._files.write(run, entries)
        except Exception as error:  # the thread must live, to try again with the next events
            self._files.break_off()
            cause = getattr(error, "strerror", None) or repr(error)
            failure = (
                f"The run log is not being written: {cause}. "
                f"Check that {self._files.folder.path} is writable and has free space."
            )
            if failure != self._failure:
                _log.warning("%s", failure)
            self._failure = failure
        else:
            self._failure = ""


class _Files:
    """The thread's side: the open file, and the next one when it is full or the run changes."""

    def __init__(self, folder: LogFolder, wall_clock: Callable[[], float]) -> None:
        self.folder = folder
        self._wall_clock = wall_clock
        self._run: _Run | None = None
        self._head = Head()
        self._model: bytes | None = None
        self._path: Path | None = None  # of the open file
        self._chunk_bytes = 0  # in it

    def write(self, run: _Run, entries: Sequence[Entry]) -> None:
        if run is not self._run:
            self.end()
            self._begin(run)
        path = self._path or self._open()
        self.folder.keep_free(path)
        for first in range(0, len(entries), _CHUNK_ENTRIES):
            data = chunk(entries[first : first + _CHUNK_ENTRIES], self._head)
            size = len(data) + _INDEX_BYTES
            if self._chunk_bytes and self._chunk_bytes + size > self.folder.part_bytes:
                self.end()
                self._head = self._head.model_copy(update={"part": self._head.part + 1})
                path = self._open()
            _append(path, data)
            self._chunk_bytes += size

    def end(self) -> None:
        if self._path:
            with suppress(OSError):  # a log reads as well without its end
                _append(self._path, ending(self._path)[1])
        self._path = None

    def break_off(self) -> None:
        """Events were lost, so what follows must not pass for the rest of the same run."""
        if self._path and not self._chunk_bytes:
            with suppress(OSError):
                self._path.unlink()
        self._path = None
        broken = {"run": secrets.token_hex(8), "part": 0, "from_start": False}
        self._head = self._head.model_copy(update=broken)

    def _begin(self, run: _Run) -> None:
        self._run, self._model = run, None
        self._head = Head(run=run.name, from_start=run.from_start)
        if run.decoding:
            options = run.decoding.options
            self._head = Head(
                channels=run.decoding.channels,
                rate_hz=options.rate_hz,
                mains_hz=options.mains_hz,
                switch=options.switch,
                run=run.name,
                from_start=run.from_start,
            )
            self._model = pack(run.decoding.bundle) if run.decoding.bundle else None

    def _open(self) -> Path:
        bundle = self._run and self._run.decoding and self._run.decoding.bundle
        start = opening(self._head, self._model, bundle.classes if bundle else ())
        size = 2 * len(start) + self.folder.part_bytes  # the summary repeats the schemas
        path = self.folder.next_path(size, self._wall_clock())
        path.touch(exist_ok=False)
        self._path, self._chunk_bytes = path, 0
        _append(path, start)
        return path


def _append(path: Path, data: bytes) -> None:
    """Opened each time, so that a log which someone removes is noticed and started again."""
    with path.open("r+b") as file:
        file.seek(0, os.SEEK_END)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
