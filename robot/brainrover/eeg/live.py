"""A live board as an EegSource: a thread connects, reads and reconnects, and the loop never waits.

A board supplies only `connect`, and says what is wrong by raising InputError.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from math import inf
from typing import Protocol

from brainrover.core.clock import Clock
from brainrover.core.devices import SourceStatus
from brainrover.core.errors import InputError
from brainrover.core.messages import Samples
from brainrover.eeg.assembler import OUTAGE_S, Assembler, Batch

log = logging.getLogger(__name__)

POLL_S = 0.05  # the longest that a board's code may wait without looking up
RETRY_S = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_SILENCE_S = 2.0
_SLOW_SILENCE_S = 8.0  # before the first sample, and between impedance readings
_STEADY_S = 5.0  # a connection that delivered for this long resets the back-off
_BACKLOG = 6000  # batches: a minute of Ganglion packets that nobody has read
_CLOSE_S = 3.0
_QUIET = "The board has gone quiet. Check its battery, and bring it nearer."


class Closing(Exception):
    """Ends a board's wait, because the source is being closed."""


@dataclass(frozen=True, slots=True)
class Impedance:
    input: int | None  # from 0; None for the reference electrode
    kohm: float


class Connection(Protocol):
    """Used by one thread only. It may also have a `firmware`, as text, for the run log."""

    name: str  # which board, and by what route

    def start(self, impedance: bool) -> None:
        """Send EEG, or impedance, from now on."""

    def receive(self) -> Sequence[Batch | Impedance]:
        """What has arrived, after waiting up to POLL_S for something."""

    def close(self) -> None: ...


class Board(Protocol):
    rate_hz: float
    inputs: int
    has_impedance: bool

    def connect(self, stop: threading.Event) -> Connection:
        """May take seconds, but raises Closing soon after `stop` is set."""


class LiveSource:
    def __init__(self, board: Board, channels: Sequence[str], clock: Clock) -> None:
        if len(channels) > board.inputs:
            raise InputError(
                f"[eeg] channels names {len(channels)} electrodes, and the board has "
                f"{board.inputs} inputs. Name at most {board.inputs}, or change [eeg] board."
            )
        self.channels = tuple(channels)
        self.rate_hz = board.rate_hz
        self.sought: str = getattr(board, "sought", "")  # what it looks for, if it says
        self._board = board
        self._clock = clock
        self._assembler = Assembler(len(channels), board.rate_hz)
        self._batches: deque[Batch] = deque(maxlen=_BACKLOG)
        self._impedance_wanted = False
        self._impedance_kohm: dict[str, float] = {}  # replaced whole, never changed
        self._name = self._firmware = ""
        self._trouble = "Looking for the board. Switch it on."
        self._heard_s = -inf
        self._arrived = threading.Condition()
        self._failures = 0
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="eeg", daemon=True)
        self._thread.start()

    def read(self) -> Samples | None:
        batches = [self._batches.popleft() for _ in range(len(self._batches))]
        if len(batches) == _BACKLOG:
            batches[0] = replace(batches[0], missed=None)
        return self._assembler.join(batches)

    def wait(self, after_s: float, seconds: float) -> None:
        with self._arrived:
            self._arrived.wait_for(lambda: self._heard_s > after_s, seconds)

    def status(self) -> SourceStatus:
        kohm = self._impedance_kohm or None
        board = f"{self._name}, firmware {self._firmware}" if self._firmware else self._name
        if self._impedance_wanted:
            return SourceStatus("impedance", self._trouble or self._name, kohm, board)
        if self._trouble or self._clock() - self._heard_s > OUTAGE_S:
            return SourceStatus("searching", self._trouble or _QUIET, kohm, board)
        return SourceStatus("streaming", self._name, kohm, board)

    def measure_impedance(self, on: bool) -> None:
        if on and not self._board.has_impedance:
            raise InputError(
                "Only a Ganglion measures impedance here. Go by each channel's signal quality."
            )
        if on and not self._impedance_wanted:
            self._impedance_kohm = {}
        self._impedance_wanted = on

    def close(self) -> None:
        self._stop.set()
        self._thread.join(_CLOSE_S)

    def _keep_connected(self) -> None:
        logged = ""
        while not self._stop.is_set():
            try:
                with closing(self._board.connect(self._stop)) as connection:
                    self._relay(connection)
            except Closing:
                return
            except Exception as error:  # whatever a driver or its library does, try again
                expected = isinstance(error, InputError)
                self._trouble = (
                    str(error)
                    if expected
                    else f"The board's driver failed ({error!r}). It is being restarted."
                )
                if self._trouble != logged or not self._failures:
                    logged = self._trouble
                    log.warning("%s", logged, exc_info=not expected)
                self._stop.wait(RETRY_S[min(self._failures, len(RETRY_S) - 1)])
                self._failures += 1

    def _relay(self, connection: Connection) -> None:
        self._name = connection.name
        if self._board.rate_hz != self.rate_hz:  # learnt at its first connection, and then kept
            self.rate_hz = self._board.rate_hz
            self._assembler = Assembler(len(self.channels), self.rate_hz)
        connected_s = time.monotonic()
        impedance: bool | None = None
        while not self._stop.is_set():
            if impedance != self._impedance_wanted:
                impedance = self._impedance_wanted
                self._trouble = f"Starting {connection.name}."
                connection.start(impedance)
                deadline_s, first = self._clock() + _SLOW_SILENCE_S, True
            for item in connection.receive():
                if isinstance(item, Impedance) and impedance:
                    self._note_impedance(item)
                    deadline_s = self._clock() + _SLOW_SILENCE_S
                elif isinstance(item, Batch) and not impedance:
                    self._batches.append(replace(item, missed=None) if first else item)
                    self._heard_s, first = item.arrival_s, False
                    deadline_s = item.arrival_s + _SILENCE_S
                else:
                    continue  # left over from the other mode
                self._trouble = ""
                if time.monotonic() - connected_s > _STEADY_S:
                    self._failures = 0
            self._firmware = getattr(connection, "firmware", "")
            with self._arrived:  # once for a whole burst
                self._arrived.notify_all()
            if self._clock() > deadline_s:
                raise InputError(_QUIET)

    def _note_impedance(self, reading: Impedance) -> None:
        if reading.input is None or reading.input < len(self.channels):
            name = "REF" if reading.input is None else self.channels[reading.input]
            self._impedance_kohm = {**self._impedance_kohm, name: reading.kohm}
