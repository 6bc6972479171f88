"""Running the service in real time, under systemd's watchdog."""

import gc
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from brainrover.core.clock import Clock
from brainrover.core.devices import EegSource
from brainrover.core.physics import LONGEST_TICK_S, TICK_S
from brainrover.service.service import Service

_SHORTEST_S = 0.008
_RADIO_S = 0.12  # a sample that is later than this may never come
_WATCHDOG_EVERY_S = 1.0
_SWITCH_S = 0.001  # how long another thread may keep the interpreter when the loop wants it


def run_until(service: Service, stopping: threading.Event) -> None:
    """The watchdog is fed from here, so a loop that hangs gets the program restarted."""
    sys.setswitchinterval(_SWITCH_S)
    gc.freeze()  # or a full collection would hold up a tick, to walk through every library
    _notify_systemd("READY=1")
    fed_s = time.monotonic()
    while not stopping.is_set():
        began_s = time.monotonic()
        service.tick()
        if began_s - fed_s >= _WATCHDOG_EVERY_S:
            fed_s = began_s
            _notify_systemd("WATCHDOG=1")
        rest(began_s, service.decision_due_s, service.backend.devices.eeg)
    service.halt()  # now, since the console may take a second to close
    _notify_systemd("STOPPING=1")


def rest(
    began_s: float,
    due_s: float,
    eeg: EegSource,
    clock: Clock = time.monotonic,
    sleep: Callable[[float], None] = time.sleep,
) -> None:
    """After a tick: wait for the next, or for the sample taken at `due_s`, if that is near."""

    def left_s(until_s: float) -> float:
        return max(0.0, until_s - clock())

    if began_s - _RADIO_S < due_s < began_s + LONGEST_TICK_S:
        sleep(left_s(max(due_s, began_s + _SHORTEST_S)))
        eeg.wait(max(due_s, began_s), left_s(began_s + LONGEST_TICK_S))
    else:
        sleep(left_s(began_s + TICK_S))


def _notify_systemd(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            link.setblocking(False)
            link.sendto(message.encode(), f"\0{address[1:]}" if address[0] == "@" else address)
