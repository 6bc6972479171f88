"""Starting the robot's program, and what Linux knows of a process."""

import os
import sys
from pathlib import Path

from brainrover.core.errors import InputError

ROBOT_PROGRAM = (sys.executable, "-c", "from brainrover.cli import main; main()")


def need_linux() -> None:
    if not Path("/proc/self/stat").exists():
        raise InputError("The benchmark reads /proc. Run it on Linux, or on the robot.")


def memory_mb(pid: int | str = "self", peak: bool = False) -> float:
    """Resident memory."""
    fields = dict(
        line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines()
    )
    return int(fields["VmHWM" if peak else "VmRSS"].split()[0]) * 1024 / 1e6


def cpu_s(pid: int) -> float:
    """User and system time, over all its threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
