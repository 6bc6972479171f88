"""Keeping the training process within the memory of a small Pi, whatever its trainer does."""

import os
import re
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording

SMALL_LIMIT_MB = 400.0  # beside the robot's program and the system, in a Pi's 1 GB
_SMALL_MACHINE_MB = 2048
_MARGIN = 0.9  # it goes on growing until it is noticed
_EVERY_S = 0.02


def limit_mb() -> float | None:
    """BRAINROVER_TRAINING_MB, or else a limit only where memory is short. Linux alone has one."""
    total_mb = _read_mb("/proc/meminfo", "MemTotal")
    if total_mb and (text := os.environ.get("BRAINROVER_TRAINING_MB")):
        if not text.isdecimal():
            raise InputError(f"BRAINROVER_TRAINING_MB is {text!r}. Make it a whole number.")
        return float(text)
    return SMALL_LIMIT_MB if 0 < total_mb <= _SMALL_MACHINE_MB else None


def wait_until_near(limit_mb: float) -> None:
    while _read_mb("/proc/self/status", "VmRSS") < _MARGIN * limit_mb:
        time.sleep(_EVERY_S)


def latest(recording: Recording, share: float) -> Recording:
    """The end of a recording, which is the most like the wearer's signal now."""
    start = round((1 - share) * recording.uv.shape[1])
    if not start:
        return recording
    start_t = start / recording.rate_hz
    markers = tuple(replace(m, t=m.t - start_t) for m in recording.markers if m.t >= start_t)
    lost = round(share * recording.lost_samples)
    return replace(recording, uv=recording.uv[:, start:].copy(), markers=markers, lost_samples=lost)


def _read_mb(path: str, field: str) -> float:
    with suppress(OSError):
        if found := re.search(rf"{field}:\s+(\d+) kB", Path(path).read_text()):
            return int(found[1]) / 1024
    return 0.0
