"""The process in which the robot, or `try`, trains.

Its arguments are PARADIGM FILE MODEL MAINS_HZ [SHARE], the last being how much of the recording to
use. It writes one JSON object a line: `stage` and `progress`, and at last `error`, `verdict` or
`out_of_mb`. The model is written only if it is better than chance. It ends when its input does.
"""

import json
import logging
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from brainrover.core.errors import BrainroverError
from brainrover_host.commands import training_memory

_PARENT_EVERY_S = 0.5


def load(paradigm: str) -> None:
    """Import what training this paradigm takes. The installer does so, to leave the bytecode."""
    from brainrover_host.training.run import choose_method

    choose_method(paradigm, None)


def _train(
    out: TextIO, paradigm: str, file: str, model: str, mains_hz: str, share: str = "1"
) -> str:
    from brainrover.decoding.model import save_model
    from brainrover.runlog.recordings import read_recording
    from brainrover_host.training.run import train_model

    def progress(doing: str, done: int, total: int) -> None:
        _say(out, stage=doing, progress=done / max(1, total))

    recording = training_memory.latest(read_recording(Path(file)), float(share))
    trained = train_model(
        paradigm, [recording], mains_hz=recording.mains_hz or float(mains_hz), progress=progress
    )
    if trained.verdict.usable:
        progress("Saving the model", 0, 1)
        save_model(trained.bundle, Path(model))
    words = [trained.verdict.summary, *trained.verdict.advice]
    if float(share) < 1:
        words.append(
            f"Memory allowed only the last {float(share):.0%} of the recording. "
            "To use all of it, train on a laptop."
        )
    return " ".join(words)


def _say(out: TextIO, **message: Any) -> None:
    out.write(f"{json.dumps(message)}\n")  # in one piece, since two threads may
    out.flush()


def _give_way() -> None:
    """To the robot's loop, for the processor, and for memory if the system must end a program."""
    with suppress(AttributeError, OSError):  # Windows has no `nice`
        os.nice(15)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _end_near(limit_mb: float, out: TextIO) -> None:
    training_memory.wait_until_near(limit_mb)
    _say(out, out_of_mb=limit_mb)
    os._exit(1)


def _end_with_input() -> None:
    """By polling: on Windows, a read that blocks on the input can hold up loading a library."""
    with suppress(OSError):
        while _input_is_open():
            time.sleep(_PARENT_EVERY_S)
    os._exit(1)


def _input_is_open() -> bool:
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        return bool(_winapi.PeekNamedPipe(msvcrt.get_osfhandle(0)))  # raises once it is closed
    return bool(os.read(0, 1))


def _main() -> None:
    out = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # a plug-in's trainer may print
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    _give_way()
    threading.Thread(target=_end_with_input, daemon=True).start()
    try:
        if limit_mb := training_memory.limit_mb():
            threading.Thread(target=_end_near, args=[limit_mb, out], daemon=True).start()
        _say(out, verdict=_train(out, *sys.argv[1:]))
    except BrainroverError as error:
        _say(out, error=str(error))
    except ModuleNotFoundError as error:
        _say(
            out,
            error=f"Training needs {error.name}, which is not installed. On a laptop run "
            '`pip install ".[host]"` in the checkout; for a robot, deploy again.',
        )
    except Exception as error:
        logging.exception("Training failed")
        _say(out, error=f"The trainer failed ({error!r}). See `brainrover logs`.")


if __name__ == "__main__":
    _main()
