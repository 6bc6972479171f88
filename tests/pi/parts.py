"""Run in the guest: a dongle whose Ganglion sends a recording, an Arduino, and a wearer's finger.

usage: parts.py RECORDING. It arms the service, and asks for a frame at each `frame` marker.
"""

import os
import sys
import threading
import time
import tty
import urllib.request
from contextlib import suppress
from pathlib import Path

import numpy as np

from brainrover.admin.layout import DATA
from brainrover.admin.live import live_status, read_config, wait_for
from brainrover.runlog.recordings import read_recording
from brainrover.sim.sketch_twin import SketchTwin
from brainrover.storage.data_folder import Store
from tests.eeg.fake_dongle import FakeDongle
from tests.eeg.fake_ganglion import FakeGanglion

_LEAD_S = 1.0  # from a request to the frame's first bit


class Player(FakeGanglion):
    started_s = None

    def command(self, written):
        if written[:1] == b"b":
            self.started_s = time.monotonic()
        super().command(written)


def arduino(path):
    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    path.symlink_to(os.ttyname(slave))
    port = SketchTwin(time.monotonic, boot_s=0).open_port()
    while True:
        with suppress(BlockingIOError):
            port.write(os.read(master, 4096))
        with suppress(BlockingIOError):
            os.write(master, port.read())
        time.sleep(0.01)


def post(store, action):
    headers = {"Authorization": f"Bearer {store.token()}", "Content-Type": "application/json"}
    address = f"http://127.0.0.1:{read_config(store).console.port}/api/{action}"
    request = urllib.request.Request(address, b"{}", headers)
    try:
        urllib.request.urlopen(request).close()
    except urllib.error.HTTPError as error:
        sys.exit(f"{action}: {error.read()}")


def main():
    store, recording = Store(DATA), read_recording(Path(sys.argv[1]))
    board = Player(uv=np.vstack([recording.uv, recording.uv]))
    dongle = FakeDongle(DATA / "dongle", [board])
    threading.Thread(target=arduino, args=[DATA / "arduino"], daemon=True).start()
    assert wait_for(store, lambda live: live["readiness"] == "ready", 60), live_status(store)
    length_s = recording.uv.shape[1] / recording.rate_hz
    for marker in recording.markers:
        if marker.label == "frame":
            post(store, "arm")
            # The recording repeats, so a frame that has been missed comes round again.
            time.sleep((board.started_s + marker.t - _LEAD_S - time.monotonic()) % length_s)
            post(store, "frame")
            assert wait_for(store, lambda live: not live["listening"], 30)
            post(store, "stop")
    dongle.pull()
    (DATA / "arduino").unlink()


if __name__ == "__main__":
    main()
