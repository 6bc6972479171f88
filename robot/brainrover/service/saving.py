"""Keeping calibrations, whatever happens: a full disk, or a program that is killed in mid-trial."""

import errno
import io
import logging
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker, Samples
from brainrover.core.recording import Recording
from brainrover.runlog.folder import list_logs
from brainrover.runlog.format import Head, chunk, encode, opening
from brainrover.runlog.index import ending
from brainrover.runlog.reader import LogReader
from brainrover.runlog.recordings import dump_recording
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Store

_T = TypeVar("_T")
_UNFINISHED = "unfinished"  # in a wearer's folder
_CHUNK_SAMPLES = 2000
_SPARE_BYTES = 5 << 20  # for the model that is trained next
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Ended:
    """A calibration that is over, and is not on disk yet."""

    wearer: str
    paradigm: str
    name: str
    data: bytes
    made_s: float  # the date
    mains_hz: float
    cut_short: bool
    cause: str = ""  # why the disk would not take it
    checkpoint: Path | None = None  # which holds the trials that there was room for

    @property
    def warning(self) -> str:
        return (
            f"The calibration {self.name} could not be saved: {self.cause}. It is held in memory, "
            "and is saved as soon as it can be. Download it from the Models page before the "
            "robot is switched off."
        )


class CalibrationKeeper:
    """One thread calls it. Any may read `unsaved`."""

    def __init__(self, store: Store, on_saved: Callable[[Ended, Path], None]) -> None:
        self._store, self._on_saved = store, on_saved
        self.unsaved: tuple[Ended, ...] = ()
        self._checkpoint: Path | None = None  # of the calibration under way
        self._written: tuple[tuple[Marker, ...], int, int] | None = None  # with samples and losses

    def checkpoint(self, paradigm: str, wearer: str, recording: Recording | None) -> None:
        """Put the finished trials on disk. Only what is new is written, to spare the SD card."""
        if recording is None:
            _remove(self._take_checkpoint())
            return
        folder = self._store.wearer_folder(wearer) / _UNFINISHED
        path = self._checkpoint = self._checkpoint or _unused(folder, _dated(paradigm))
        try:
            self._making_room(lambda: self._extend(path, recording), 0)
        except (InputError, OSError) as error:
            _log.warning("The calibration's trials so far are not on disk: %s", _cause(error))

    def keep(self, paradigm: str, wearer: str, recording: Recording, cut_short: bool) -> None:
        file = io.BytesIO()
        dump_recording(file, recording)
        name, mains_hz = f"{_dated(paradigm)}.mcap", recording.mains_hz or 50
        ended = Ended(wearer, paradigm, name, file.getvalue(), time.time(), mains_hz, cut_short)
        self._save(replace(ended, checkpoint=self._take_checkpoint()))

    def retry(self) -> None:
        for waiting in self.unsaved:
            self._save(waiting)

    def rescue(self) -> list[str]:
        """Move what a killed program left among its wearer's recordings. Says what was found."""
        found = []
        for path in sorted(self._store.folder.glob(f"wearers/*/{_UNFINISHED}/*.mcap")):
            wearer = unquote(path.parent.parent.name)
            try:
                if not any(isinstance(e, Marker) for e in LogReader(path).events(quiet=True)):
                    _remove(path)
                    continue
                _end(path)
                kept = self._store.new_path("recordings", wearer, f"{path.stem}-interrupted")
                path.rename(kept)
            except (InputError, OSError) as error:
                _log.warning("%s is left where it is: %s", path, _cause(error))
                continue
            found.append(
                f"A calibration of {wearer!r} was interrupted. Its finished trials are kept as "
                f"{unquote(kept.name)}: train on it or download it from the Models page, or "
                "calibrate again."
            )
            _log.warning("%s", found[-1])
        return found

    def _take_checkpoint(self) -> Path | None:
        path, self._checkpoint, self._written = self._checkpoint, None, None
        return path

    def _save(self, ended: Ended) -> None:
        def write() -> Path:
            path = self._store.new_path("recordings", ended.wearer, ended.name)
            write_atomic(path, ended.data)
            return path

        others = tuple(each for each in self.unsaved if each is not ended)
        try:
            path = self._making_room(write, len(ended.data))
        except InputError as error:
            if not ended.cause:
                self.unsaved = (*others, replace(ended, cause=_cause(error)))
                _log.warning("%s", self.unsaved[-1].warning)
            return
        self.unsaved = others
        _remove(ended.checkpoint)
        self._on_saved(ended, path)

    def _extend(self, path: Path, recording: Recording) -> None:
        written, self._written = self._written, None  # after a failure, all is written anew
        if written and recording.markers[: len(written[0])] != written[0]:
            written = None  # a bad electrode has taken a trial back
        markers, start, lost = written or ((), 0, 0)
        head = Head(channels=recording.channels, rate_hz=recording.rate_hz)
        head = head.model_copy(update={"mains_hz": float(recording.mains_hz or head.mains_hz)})
        end = recording.uv.shape[1]
        end_ns, parts = round(end / recording.rate_hz * 1e9), []
        for first in range(start, end, _CHUNK_SAMPLES):
            uv, losses = recording.uv[:, first:][:, :_CHUNK_SAMPLES], recording.lost_samples - lost
            samples = Samples(uv, first, end_ns / 1e9, losses if first == start else 0)
            parts.append(chunk([encode(samples, end_ns)], head))
        if cues := recording.markers[len(markers) :]:  # last, so that none is without its signal
            parts.append(chunk([encode(cue, end_ns) for cue in cues], head))
        data = b"".join(parts)
        if written:
            with path.open("ab") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        else:
            for folder in (path.parent.parent, path.parent):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomic(path, opening(head) + data)
        self._written = recording.markers, max(start, end), recording.lost_samples

    def _making_room(self, write: Callable[[], _T], size_bytes: int) -> _T:
        """On a full disk, remove the oldest run logs and try again. The newest is in use."""
        while True:
            try:
                return write()
            except (InputError, OSError) as error:
                if not (_is_full(error) and self._remove_logs(size_bytes)):
                    raise

    def _remove_logs(self, size_bytes: int) -> bool:
        """False, and none is removed, if even all of them would not do."""
        try:
            sizes = {log: log.stat().st_size for log in list_logs(self._store.logs)[:-1]}
            short = size_bytes - shutil.disk_usage(self._store.folder).free
            if not sizes or sum(sizes.values()) < short:
                return False
            short += _SPARE_BYTES
            for log, log_size in sizes.items():
                log.unlink(missing_ok=True)
                _log.warning("The disk is full, so %s is removed to keep a calibration.", log.name)
                if (short := short - log_size) <= 0:
                    break
        except OSError:
            return False
        return True


def _dated(paradigm: str) -> str:
    return f"{paradigm}-{time.strftime('%Y%m%d-%H%M%S')}"


def _unused(folder: Path, stem: str) -> Path:
    names = (f"{stem}{f'-{copy}' * (copy > 1)}.mcap" for copy in count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def _end(path: Path) -> None:
    with suppress(OSError), path.open("r+b") as file:  # it reads as well without its end
        size, end = ending(path)
        file.truncate(size)
        file.seek(size)
        file.write(end)


def _remove(path: Path | None) -> None:
    if path:
        with suppress(OSError):
            path.unlink(missing_ok=True)
            path.parent.rmdir()


def _of_disk(error: BaseException) -> OSError | None:
    return next((e for e in (error, error.__cause__) if isinstance(e, OSError)), None)


def _is_full(error: Exception) -> bool:
    failure = _of_disk(error)
    return failure is not None and failure.errno in (errno.ENOSPC, errno.EDQUOT)


def _cause(error: Exception) -> str:
    failure = _of_disk(error)
    words = failure.strerror if failure and failure.strerror else str(error).rstrip(".")
    return "the disk is full" if _is_full(error) else words
