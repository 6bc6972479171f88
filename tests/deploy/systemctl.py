"""Stands in for systemctl, as far as the installer uses it. It runs the real unit's commands.

`make test-pi` has the real one.
"""

import os
import select
import shlex
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(os.environ["BRAINROVER_ROOT"])
PID, LOADED, JOURNAL = ROOT / "run/service.pid", ROOT / "run/loaded-unit", ROOT / "journal"


def running():
    with suppress(OSError):
        pid = int(PID.read_text())
        if Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z":
            return pid
    return None


def reload():
    LOADED.unlink(missing_ok=True)
    for folder in ("usr/local/lib", "run"):  # the later one wins
        with suppress(FileNotFoundError):
            LOADED.write_text((ROOT / folder / "systemd/system/brainrover.service").read_text())


def stop():
    if pid := running():
        os.kill(pid, signal.SIGTERM)
        while running():
            time.sleep(0.02)


def start():
    unit = LOADED.read_text().replace(" /var/lib/", f" {ROOT}/var/lib/")
    settings = dict(line.split("=", 1) for line in unit.splitlines() if line.startswith("Exec"))
    (ROOT / "run/notify").unlink(missing_ok=True)
    with JOURNAL.open("a") as journal, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notify:
        os.chdir(ROOT / "run")  # a socket's path must be short
        notify.bind("notify")
        detached = {"stdin": subprocess.DEVNULL, "stdout": journal, "stderr": journal}
        subprocess.run(shlex.split(settings["ExecStartPre"].removeprefix("-")), **detached)
        service = subprocess.Popen(
            shlex.split(settings["ExecStart"]),
            env=os.environ | {"NOTIFY_SOCKET": "notify"},
            start_new_session=True,
            **detached,
        )
        PID.write_text(str(service.pid))
        while service.poll() is None:
            if select.select([notify], [], [], 0.05)[0] and b"READY=1" in notify.recv(999):
                return
    sys.exit("Job for brainrover.service failed.")


if __name__ == "__main__":
    match sys.argv[1]:
        case "is-active":
            sys.exit(0 if running() else 3)
        case "daemon-reload":
            reload()
        case "stop":
            stop()
        case "start" if not running():
            start()
