"""The whole program, as a real process: its start-up, memory and share of a core."""

import json
import subprocess
import time
import urllib.request
from collections.abc import Iterator
from typing import Any

from brainrover.bench.figures import Figure
from brainrover.bench.processes import ROBOT_PROGRAM, cpu_s, memory_mb
from brainrover.bench.roaming import roams, wearer_act
from brainrover.bench.viewers import viewing
from brainrover.core.errors import BrainroverError
from brainrover.storage.data_folder import Store

_READY_WITHIN_S = 120
_STRETCH_S = 0.5


def measure_program(store: Store, paradigm: str, seconds: float) -> Iterator[Figure]:
    command = [*ROBOT_PROGRAM, "run", "--sim", "--port", "0", "--data", str(store.folder)]
    began_s = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            link = process.stdout.readline().rpartition(" ")[2].strip()
            _wait_for(link, "ticks", began_s)
            yield Figure("Start to loop and console", time.monotonic() - began_s, "s", "under 3")
            _wait_for(link, "ready", began_s)
            name = "Start to ready to arm, with the UNO's 1.4 s boot"
            yield Figure(name, time.monotonic() - began_s, "s", "under 3")
            with viewing(link, 1, driving=True):
                share = _share_while_driving(process.pid, link, paradigm, seconds)
            yield Figure("Driving, with a viewer: one core", 100 * share, "%", "under 10")
            yield Figure("Peak memory", memory_mb(process.pid, peak=True), "MB", "under 200")
        finally:
            process.terminate()


def _share_while_driving(pid: int, link: str, paradigm: str, seconds: float) -> float:
    """Of one core, over stretches that began and ended with the robot on the move.

    If the wearer does not roam, every armed stretch counts.
    """
    used_s = driven_s = 0.0
    played: tuple[str | None, str | None] = None, None
    before: tuple[float, float] | None = None
    give_up_s = time.monotonic() + _READY_WITHIN_S + 10 * seconds
    while driven_s < seconds:
        status, now_s, spent_s = _call(link, "status"), time.monotonic(), cpu_s(pid)
        if now_s > give_up_s:
            raise BrainroverError(f"The robot would not keep driving. {status['reason']}")
        driving = any(status["motion"].values()) if roams(paradigm) else status["armed"]
        if driving and before:
            driven_s, used_s = driven_s + now_s - before[0], used_s + spent_s - before[1]
        before = (now_s, spent_s) if driving else None
        if roams(paradigm) and status["sleep"] and status["sleep"]["state"] != "awake":
            _call(link, "frame", b"{}")  # a wearer who is played cannot answer cues
        if (act := wearer_act(paradigm, status["motion"]["speed_m_s"], now_s)) != played:
            _call(link, "play", json.dumps({"state": act[0], "gaze": act[1]}).encode())
            played = act
        time.sleep(_STRETCH_S)
    return used_s / driven_s


def _wait_for(link: str, what: str, began_s: float) -> None:
    while link and time.monotonic() - began_s < _READY_WITHIN_S:
        status = _call(link, "status")
        if status.get(what) or status["readiness"] == what:
            return
        time.sleep(0.02)
    raise BrainroverError("The robot did not start. Try `brainrover-robot run --sim` to see why.")


def _call(link: str, name: str, backend: bytes | None = None) -> dict[str, Any]:
    url, _, token = link.partition("/#token=")
    request = urllib.request.Request(
        f"{url}/api/{name}", backend, {"Authorization": f"Bearer {token}"}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        return json.load(response)
