"""Running the service in real time, under systemd's watchdog."""

import gc
import os
import socket
import sys
import threading
import time
from contextlib import suppress

from brainrover.service.service import Service

TICK_S = 0.025  # each tick costs CPU, so the loop hurries only while a decision is due
_HURRIED_S = 0.008  # long enough for a sample that was taken as it began to have arrived
_RADIO_S = 0.12  # a sample that is later than this may never come
_WATCHDOG_EVERY_S = 1.0
_SWITCH_S = 0.001  # how long another thread may keep the interpreter when the loop wants it


def run_until(service: Service, stopping: threading.Event) -> None:
    """The watchdog is fed from here, so a loop that hangs gets the program restarted."""
    sys.setswitchinterval(_SWITCH_S)
    gc.freeze()  # or a full collection would hold up a tick, to walk through every library
    _notify_systemd("READY=1")
    fed_s = due_s = time.monotonic()
    while not stopping.is_set():
        service.tick()
        now_s = time.monotonic()
        if now_s - fed_s >= _WATCHDOG_EVERY_S:
            fed_s = now_s
            _notify_systemd("WATCHDOG=1")
        due_s = max(next_tick_s(due_s, service.decision_due_s), now_s)
        time.sleep(due_s - now_s)
    service.halt()  # now, since the console may take a second to close
    _notify_systemd("STOPPING=1")


def next_tick_s(last_s: float, decision_due_s: float) -> float:
    if last_s > decision_due_s + _RADIO_S:
        return last_s + TICK_S
    return min(last_s + TICK_S, max(last_s, decision_due_s) + _HURRIED_S)


def _notify_systemd(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            link.setblocking(False)
            link.sendto(message.encode(), f"\0{address[1:]}" if address[0] == "@" else address)
