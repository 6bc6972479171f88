"""The folder of run logs: their names, their order and the quota."""

import errno
import re
import shutil
import time
from pathlib import Path

from brainrover.config.logs import LogsConfig

_MB = 1_000_000
_PARTS_IN_QUOTA = 8  # so making room for a new file costs at most an eighth of the history
_NAME = re.compile(r"run-(\d{6,})-\d{8}-\d{6}\.mcap")


def list_logs(folder: Path) -> list[Path]:
    """Oldest first, by number: a Pi has no clock battery, so its dates jump and repeat."""
    found = (path for path in folder.glob("run-*.mcap") if _NAME.fullmatch(path.name))
    return sorted(found, key=lambda path: (_number(path), path.name))


class LogFolder:
    """Removes only files that are named as it names them. Raises OSError."""

    def __init__(self, path: Path, config: LogsConfig) -> None:
        self.path = path
        self._quota_bytes = config.quota_mb * _MB
        self._keep_free_bytes = config.keep_free_mb * _MB
        self._number = 0
        self.part_bytes = self._quota_bytes // _PARTS_IN_QUOTA

    def next_path(self, size: int, wall_s: float) -> Path:
        """The name of a new log, with room in the quota for it to grow to `size` bytes."""
        self.path.mkdir(parents=True, exist_ok=True)
        logs = list_logs(self.path)
        self._number = max([self._number, *map(_number, logs)])
        self.keep_free(None)
        sizes = {log: log.stat().st_size for log in list_logs(self.path)}
        excess = sum(sizes.values()) + size - self._quota_bytes
        for log, log_size in sizes.items():
            if excess > 0:
                log.unlink(missing_ok=True)
                excess -= log_size
        stamp = time.strftime("%Y%m%d-%H%M%S", time.localtime(wall_s))
        return self.path / f"run-{self._number + 1:06d}-{stamp}.mcap"

    def keep_free(self, current: Path | None) -> None:
        """Remove old logs if the disk is nearly full, unless even all of them would not do."""
        short = self._keep_free_bytes - shutil.disk_usage(self.path).free
        if short <= 0:
            return
        sizes = {log: log.stat().st_size for log in list_logs(self.path) if log != current}
        if current is None and sizes:
            sizes.popitem()  # the newest, which tells what happened last
        if sum(sizes.values()) < short:
            raise OSError(errno.ENOSPC, "the disk is nearly full")
        for log, log_size in sizes.items():
            if short > 0:
                log.unlink(missing_ok=True)
                short -= log_size


def _number(path: Path) -> int:
    return int(path.name.split("-")[1])
