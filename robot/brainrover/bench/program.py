"""The whole program, as a real process: its start-up, memory and share of a core."""

import json
import subprocess
import time
import urllib.request
from collections.abc import Iterator
from typing import Any

from brainrover.bench.figures import Figure
from brainrover.bench.processes import ROBOT_PROGRAM, cpu_s, memory_mb
from brainrover.bench.viewers import viewing
from brainrover.errors import BrainroverError
from brainrover.store import Store

_READY_WITHIN_S = 120


def measure_program(store: Store, state: str | None, seconds: float) -> Iterator[Figure]:
    command = [*ROBOT_PROGRAM, "run", "--sim", "--port", "0", "--data", str(store.folder)]
    began_s = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            link = process.stdout.readline().rpartition(" ")[2].strip()
            _wait_for(link, "ticks", began_s)
            yield Figure("Start to loop and console", time.monotonic() - began_s, "s", "under 3")
            _wait_for(link, "ready", began_s)
            _call(link, "play", json.dumps({"state": state}).encode())
            _call(link, "arm", b"{}")
            with viewing(link, 1):
                used_s, began_s = cpu_s(process.pid), time.monotonic()
                time.sleep(seconds)
                share = (cpu_s(process.pid) - used_s) / (time.monotonic() - began_s)
            yield Figure("Driving, with a viewer: one core", 100 * share, "%", "under 10")
            yield Figure("Peak memory", memory_mb(process.pid, peak=True), "MB", "under 200")
        finally:
            process.terminate()


def _wait_for(link: str, what: str, began_s: float) -> None:
    while link and time.monotonic() - began_s < _READY_WITHIN_S:
        status = _call(link, "status")
        if status.get(what) or status["readiness"] == what:
            return
        time.sleep(0.02)
    raise BrainroverError("The robot did not start. Try `brainrover-robot run --sim` to see why.")


def _call(link: str, name: str, body: bytes | None = None) -> dict[str, Any]:
    url, _, token = link.partition("/#token=")
    request = urllib.request.Request(
        f"{url}/api/{name}", body, {"Authorization": f"Bearer {token}"}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        return json.load(response)
