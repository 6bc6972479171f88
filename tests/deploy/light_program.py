"""Stands in for `brainrover-robot` in a release, for tests that go through many updates.

Its Arduino is a file that holds a sketch's version. FAULT names the step at which it fails.
"""

import os
import signal
import socket
import sys
from pathlib import Path

from brainrover.admin import layout
from brainrover.admin.reply import Reply, answer
from brainrover.core.errors import BrainroverError

FAULT = None
RELEASE = Path(sys.prefix).resolve()


def admin(verb):
    arduino, wanted = layout.ROOT / "arduino", (RELEASE / layout.SKETCH_VERSION).read_text()
    version = wanted.partition("-")[0]
    if verb == "sketch" and arduino.exists():
        (layout.DATA / layout.SKETCH_SEEN).unlink(missing_ok=True)
        arduino.write_text("half flashed" if FAULT == "sketch" else version)
        if FAULT != "sketch":
            (layout.DATA / layout.SKETCH_SEEN).write_text(wanted)
    if verb == FAULT:
        raise BrainroverError(f"The {verb} step is broken.")
    busy = "The robot is armed." if (layout.ROOT / "armed").exists() else ""
    doubt = arduino.exists() and arduino.read_text() != version
    if verb == "set-aside":
        return Reply({"arduino": (layout.ROOT / "hidden-arduino").exists()})
    return Reply({"busy": busy, "outcome": "Flashed", "sketch_in_doubt": doubt})


def main():
    if sys.argv[1] == "admin":
        answer(lambda: admin(sys.argv[2]))
    elif sys.argv[1] == "run":
        if FAULT == "run":
            sys.exit("The run step is broken.")
        (layout.ROOT / "run/release").write_text(RELEASE.name)
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notify:
            notify.sendto(b"READY=1", os.environ["NOTIFY_SOCKET"])
        signal.pause()
