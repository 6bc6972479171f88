"""Run in the guest: has the running service train on each recording, and measures that.

usage: training.py DATA_FOLDER RECORDING... It prints a line of JSON for each.
"""

import json
import re
import shutil
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

from brainrover.admin.live import live_status, read_config
from brainrover.service.training import CHILD
from brainrover.storage.data_folder import Store

WEARER = "trainee"  # not the active one, so that the active model stays


def trainer_peak_mb(recording):
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, TypeError):  # it has just ended
            words = (process / "cmdline").read_bytes().split(b"\0")
            if CHILD.encode() in words and bytes(recording) in words:
                return int(re.search(r"VmHWM:\s+(\d+)", (process / "status").read_text())[1]) / 1024
    return 0


def train(store, source):
    recording = store.new_path("recordings", WEARER, source.name)
    shutil.copyfile(source, recording)
    address = f"http://127.0.0.1:{read_config(store).console.port}/api/train"
    body = json.dumps({"wearer": WEARER, "recording": recording.name}).encode()
    request = urllib.request.Request(address, body, {"Authorization": f"Bearer {store.token()}"})
    models, started_s, peak_mb = len(store.items("models", WEARER)), time.monotonic(), 0
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    live = first = json.load(direct.open(request))
    while live["training"]:
        peak_mb = max(peak_mb, trainer_peak_mb(recording))
        time.sleep(0.5)
        live = live_status(store) or live
    seconds = time.monotonic() - started_s
    time.sleep(1)
    return {
        "paradigm": source.stem,
        "seconds": round(seconds, 1),
        "peak_mb": round(peak_mb),
        "ticks_per_s": round((live["ticks"] - first["ticks"]) / seconds, 1),
        "made": len(store.items("models", WEARER)) > models,
        "notice": live_status(store)["notice"],
    }


if __name__ == "__main__":
    for name in sys.argv[2:]:
        print(json.dumps(train(Store(Path(sys.argv[1])), Path(name))), flush=True)
