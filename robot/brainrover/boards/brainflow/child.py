"""The process that runs BrainFlow, which may hang or crash. Nothing else imports BrainFlow.

Run with a request in JSON as its argument. It writes one JSON object a line: `error`, or else a
description of the board and then, if asked to stream, `rows` as they come. Each line of its
input, `eeg` or `impedance`, starts that mode. It ends when its input does, even if BrainFlow hangs.
"""

import difflib
import json
import os
import platform
import queue
import sys
import threading
import time
from importlib import import_module
from typing import Any, TextIO

_POLL_S = 0.005
_RELEASE_S = 2.0


class _Refusal(Exception):
    pass


def _load() -> Any:
    instead = '[eeg] board = "ganglion", "cyton" and "cyton_daisy" need no BrainFlow.'
    try:
        from brainflow import board_shim

        board_shim.BoardShim.disable_board_logger()  # the first call loads its library
    except ImportError as error:
        raise _Refusal(
            f"BrainFlow cannot be imported ({error}). {instead} For other boards, install the "
            '`host` extra: pip install ".[host]".'
        ) from error
    except OSError as error:
        raise _Refusal(
            f"BrainFlow's library does not load on this {platform.machine()} machine ({error}). "
            f"On Linux, PyPI's BrainFlow runs only on x86-64, so not on a Raspberry Pi. {instead} "
            "For other boards, build BrainFlow from its source."
        ) from error
    return board_shim


def _board_id(shim: Any, name: str) -> int:
    ids = {board.name.lower().removesuffix("_board"): board.value for board in shim.BoardIds}
    known = ids.keys() - {"no"}
    if name not in known:
        nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
        raise _Refusal(f"BrainFlow has no board {name!r}. Try [eeg] board = 'brainflow/{nearest}'.")
    return ids[name]


def _params(shim: Any, values: dict[str, Any]) -> Any:
    params = shim.BrainFlowInputParams()
    for key, value in values.items():
        if key not in vars(params):
            raise _Refusal(f"[eeg] brainflow has no key {key!r}. Use {', '.join(vars(params))}.")
        if type(value) is not type(getattr(params, key)):
            kind = "text" if isinstance(value, int) else "a number"
            raise _Refusal(f"[eeg] brainflow: {key} must be {kind}. Correct its value.")
        setattr(params, key, value)
    return params


def _say(out: TextIO, **message: Any) -> None:
    print(json.dumps(message), file=out, flush=True)


def _listen(modes: queue.SimpleQueue[str]) -> None:
    for line in sys.stdin:
        modes.put(line.strip())
    modes.put("")
    time.sleep(_RELEASE_S)
    os._exit(0)


def _stream(board: Any, rows: list[int], modes: queue.SimpleQueue[str], out: TextIO) -> None:
    running = ""
    while True:
        try:
            mode = modes.get(timeout=_POLL_S)
        except queue.Empty:
            if running and board.get_board_data_count():
                _say(out, rows=board.get_board_data()[rows].tolist())
            continue
        if not mode:
            return
        if mode == "impedance" or running == "impedance":
            board.config_board("z" if mode == "impedance" else "Z")
        if not running:
            board.start_stream()
        running = mode


def _serve(request: dict[str, Any], modes: queue.SimpleQueue[str], out: TextIO) -> None:
    shim = _load()
    name = request["board"]
    try:
        board = shim.BoardShim(_board_id(shim, name), _params(shim, request["params"]))
        layout = shim.BoardShim.get_board_descr(board.get_board_id())
        eeg = layout.get("eeg_channels")
        if not eeg:
            raise _Refusal(f"BrainFlow's {name} board gives no EEG. Change [eeg] board.")
        if request["stream"]:
            board.prepare_session()
        _say(out, rate_hz=layout["sampling_rate"], inputs=len(eeg))
        if request["stream"]:
            counter = layout.get("package_num_channel", 0)
            _stream(board, [counter, *eeg, *layout.get("resistance_channels", [])], modes, out)
            board.release_session()
    except shim.BrainFlowError as error:
        raise _Refusal(
            f"BrainFlow cannot read the {name} board ({error}). Check that it is on and its "
            "dongle plugged in, and check [eeg] port, address and brainflow."
        ) from error


def _main() -> None:
    out = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # some of BrainFlow's drivers print
    import_module("numpy")  # on Windows, it can hang in loading while a thread waits on the input
    modes: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[modes], daemon=True).start()
    try:
        _serve(json.loads(sys.argv[1]), modes, out)
    except _Refusal as refusal:
        _say(out, error=str(refusal))
    os._exit(0)  # BrainFlow's destructors can hang too


if __name__ == "__main__":
    _main()
