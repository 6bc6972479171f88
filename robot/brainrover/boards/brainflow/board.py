"""Any BrainFlow board as a Board. BrainFlow runs in a child process, which can be killed."""

import io
import json
import logging
import queue
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, suppress
from itertools import pairwise
from typing import Any, cast

import numpy as np

from brainrover.boards.brainflow import child as child_program
from brainrover.boards.ganglion.packets import IMPEDANCE_IDS, LAST_SAMPLE_ID, read_impedance
from brainrover.config.eeg import EegConfig
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.eeg import usb
from brainrover.eeg.assembler import Batch
from brainrover.eeg.live import POLL_S, Closing, Impedance

log = logging.getLogger(__name__)

_READY_S = 60.0  # BrainFlow's own searches take up to 15 s a step
_EXIT_S = 2.0
_FIRST_CYCLE = 202
_GANGLIONS = ("ganglion", "ganglion_native")
_DONGLES = {"ganglion": usb.BLED112, "cyton": usb.CYTON_DONGLE, "cyton_daisy": usb.CYTON_DONGLE}
# How each board counts: the counter's period, its step, and the samples in one step. A Ganglion's
# ids differ by firmware, and agree modulo 100. Other boards' losses show only as silence.
_COUNTERS = {
    "cyton": (256, 1, 1),
    "cyton_daisy": (256, 2, 1),
    "synthetic": (256, 1, 1),
    **dict.fromkeys(_GANGLIONS, (100, 1, 2)),
}


class _Child:
    def __init__(self, board: str, params: dict[str, Any], stream: bool) -> None:
        request = json.dumps({"board": board, "params": params, "stream": stream})
        self._process = subprocess.Popen(
            [sys.executable, "-P", child_program.__file__, request],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,  # so that Ctrl-C reaches only us, and we end it in order
        )
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, name="brainflow", daemon=True).start()

    def _listen(self) -> None:
        """On a thread, since Windows cannot wait on a pipe with a time-out."""
        with io.BufferedReader(cast(io.RawIOBase, self._output)) as output:
            for line in output:
                self._lines.put(line)
        self._lines.put(b"")

    def tell(self, line: str) -> None:
        with suppress(OSError):  # the next `hear` says why
            self._input.write(f"{line}\n".encode())

    def hear(self) -> dict[str, Any] | None:
        """The next message, after waiting up to POLL_S for one."""
        try:
            line = self._lines.get(timeout=POLL_S)
        except queue.Empty:
            return None
        if not line.endswith(b"\n"):
            raise InputError("BrainFlow crashed. If it does so again, replug the board.")
        message = json.loads(line)
        if "error" in message:
            raise InputError(message["error"])
        return message

    def description(self, stop: threading.Event) -> dict[str, Any]:
        deadline_s = time.monotonic() + _READY_S
        while time.monotonic() < deadline_s:
            if stop.is_set():
                raise Closing
            if message := self.hear():
                return message
        raise InputError("BrainFlow hung while starting. Replug the board, or its dongle.")

    def close(self) -> None:
        self._input.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_S)
        self._process.kill()
        with suppress(subprocess.TimeoutExpired):  # it may be stuck in a USB driver
            self._process.wait(_EXIT_S)


class BrainFlowBoard:
    def __init__(self, config: EegConfig, clock: Clock) -> None:
        self._config = config
        self._clock = clock
        self._name = config.board.partition("/")[2].lower().removesuffix("_board")
        self.has_impedance = self._name in _GANGLIONS
        if self._name == "ganglion" and (config.address or config.firmware != "auto"):
            raise InputError(
                "Through the dongle, BrainFlow takes any Ganglion in range and detects its "
                'firmware, whatever [eeg] address and firmware say. Set [eeg] board = "ganglion".'
            )
        with closing(_Child(self._name, config.brainflow, stream=False)) as child:
            description = child.description(threading.Event())
        self.rate_hz = float(description["rate_hz"])
        self.inputs = int(description["inputs"])
        if self._name in _GANGLIONS and not config.address:
            log.warning(
                "BrainFlow takes the first Ganglion that it hears, which may be a stranger's. "
                'To pin yours, set [eeg] address, and board = "ganglion".'
            )

    def connect(self, stop: threading.Event) -> "BrainFlowConnection":
        with ExitStack() as on_failure:
            child = on_failure.enter_context(closing(_Child(self._name, self._params(), True)))
            child.description(stop)
            on_failure.pop_all()
        return BrainFlowConnection(child, RowReader(self._name, self.inputs), self._clock)

    def _params(self) -> dict[str, Any]:
        config = self._config
        port = "" if config.port == "auto" else config.port
        if self._name in _DONGLES and "serial_port" not in config.brainflow:
            port = usb.find_dongle(config.port, _DONGLES[self._name]) or ""
            if not port:
                raise InputError("The board's dongle is not found. Plug it in, or set [eeg] port.")
        params = {"serial_port": port, "mac_address": config.address}
        if self._name in _GANGLIONS:
            params["other_info"] = f"fw:{config.firmware}"
        return {**params, **config.brainflow}


class RowReader:
    """Splits BrainFlow's rows (counter, EEG, resistances) wherever the counter skips."""

    def __init__(self, board: str, inputs: int) -> None:
        self.board = board
        self._inputs = inputs
        self._counter: int | None = None

    def read(self, rows: Floats, arrival_s: float) -> list[Batch | Impedance]:
        items: list[Batch | Impedance] = []
        if self.board in _GANGLIONS:
            for column in rows.T[np.isin(rows[0], IMPEDANCE_IDS)].tolist():
                packet_id = int(column[0])
                reading = column[1 + self._inputs + IMPEDANCE_IDS.index(packet_id)]
                items.append(read_impedance(packet_id, reading))
            rows = rows[:, rows[0] <= LAST_SAMPLE_ID]
        missed = [self._missed_before(int(counter)) for counter in rows[0]]
        starts = [at for at, count in enumerate(missed) if count or at == 0]
        for start, stop in pairwise([*starts, len(missed)]):
            items.append(Batch(rows[1 : 1 + self._inputs, start:stop], arrival_s, missed[start]))
        return items

    def _missed_before(self, counter: int) -> int:
        before, self._counter = self._counter, counter
        if before is None or self.board not in _COUNTERS:
            return 0
        period, step, samples = _COUNTERS[self.board]
        return max(0, (counter - before) % period // step - 1) * samples


class BrainFlowConnection:
    def __init__(self, child: _Child, reader: RowReader, clock: Clock) -> None:
        self.name = f"BrainFlow's {reader.board} board"
        self._child = child
        self._reader = reader
        self._doubtful = 0  # samples still to be dropped
        self._clock = clock

    def start(self, impedance: bool) -> None:
        self._child.tell("impedance" if impedance else "eeg")
        # BrainFlow misreads a Ganglion's first packet, and with firmware 3.0.0 its first second.
        self._doubtful = _FIRST_CYCLE if self._reader.board in _GANGLIONS and not impedance else 0

    def receive(self) -> list[Batch | Impedance]:
        message = self._child.hear()
        if not message:
            return []
        rows = np.array(message["rows"])
        rows, self._doubtful = rows[:, self._doubtful :], max(0, self._doubtful - rows.shape[1])
        return self._reader.read(rows, self._clock())

    def close(self) -> None:
        self._child.close()
