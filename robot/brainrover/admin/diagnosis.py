"""The robot's end of `brainrover diagnose`: a page of text with no EEG, secrets or names in it.

Only the facts that are listed here go in, and each passes the masker.
"""

import json
import platform
import shutil
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from brainrover import __version__
from brainrover.admin import releases
from brainrover.admin.layout import ROOT
from brainrover.admin.live import Live, live_status, read_config
from brainrover.admin.masking import MASK, Masker, private_words
from brainrover.admin.reply import Reply
from brainrover.config import Config
from brainrover.config.file import config_text
from brainrover.core.errors import BrainroverError
from brainrover.runlog.folder import list_logs
from brainrover.runlog.reader import LogReader
from brainrover.storage.data_folder import Store

_STATUS = (
    *("armed", "mode", "reason", "code", "fault", "readiness", "warnings", "ranges_m", "sensors"),
    *("motors", "parts", "controller.name", "controller.state", "sleep.state", "sleep.why"),
    *("eeg.state", "eeg.detail", "eeg.rate_hz", "eeg.channels"),
    *("model.paradigm", "model.method", "model.channels", "model.verdict"),
)
# People name their devices after themselves.
_PRIVATE_SETTINGS = ("eeg.address", "eeg.stream", "key.device", "key.address", "outlet.name")
_LOGS, _STOPS = 2, 30


def diagnose(store: Store, journal: str) -> Reply:
    """The laptop brings the journal, which the service's user may not read."""
    live, words = live_status(store), private_words(store)
    with suppress(BrainroverError, ValueError, RecursionError):  # even if a setting is refused
        given = _flat(tomllib.loads(config_text(store.config_path)))
        words |= {str(value) for key, value in given if key in _PRIVATE_SETTINGS}
    if computer := live and live["computer"]:
        words |= {*computer["known"], *computer["nearby"], computer["network"] or ""}
    sections: dict[str, Callable[[], Iterator[str]]] = {
        "Computer": lambda: _computer(store),
        "Settings that are not at their defaults": lambda: _settings(store),
        "Status": lambda: _status(live),
        "The last run of doctor": lambda: _findings(store),
        "The last armings and stops": lambda: _stops(store),
        "The service's log": lambda: iter(journal.splitlines()),
    }
    mask, text = Masker(words), ""
    for title, gather in sections.items():
        try:
            lines = list(gather()) or ["None."]
        except (BrainroverError, OSError, ValueError, LookupError, TypeError) as error:
            lines = [f"This cannot be read: {error}"]  # a broken robot is the one to report on
        text += f"## {title}\n\n" + "".join(f"{mask(line)}\n" for line in lines) + "\n"
    return Reply(file=text.encode(errors="replace"))


def _computer(store: Store) -> Iterator[str]:
    release = releases.current()
    yield f"brainrover: {__version__}, release {release and release.name}"
    with suppress(OSError):
        yield "Board: " + (ROOT / "proc/device-tree/model").read_text().rstrip("\0")
    with suppress(OSError):
        yield f"System: {platform.freedesktop_os_release()['PRETTY_NAME']}"
    yield f"Kernel: {platform.release()} on {platform.machine()}"
    yield f"Python: {platform.python_version()}"
    yield f"Free space: {shutil.disk_usage(store.folder).free // 1_000_000} MB"


def _settings(store: Store) -> Iterator[str]:
    """From the values and not the file, whose comments may hold anything."""
    usual = dict(_flat(Config().model_dump(mode="json")))
    for key, value in _flat(read_config(store).model_dump(mode="json")):
        if value != usual.get(key):
            yield f"{key} = {MASK if key in _PRIVATE_SETTINGS else _plain(value)}"


def _status(live: Live | None) -> Iterator[str]:
    if live is None:
        yield "The service does not answer."
    for key, value in _flat(live or {}):
        if any(f"{key}.".startswith(f"{wanted}.") for wanted in _STATUS):
            yield f"{key}: {_plain(value)}"


def _findings(store: Store) -> Iterator[str]:
    if not store.findings_path.exists():
        yield "It has not been run."
        return
    for each in json.loads(store.findings_path.read_bytes())["checks"]:
        yield f"{each['verdict']:5} {each['part']}: {each['detail']}"


def _stops(store: Store) -> Iterator[str]:
    for path in list_logs(store.logs)[-_LOGS:]:
        with suppress(BrainroverError):  # the newest may have no start yet
            for _, _, event in list(LogReader(path).messages("/arming"))[-_STOPS:]:
                what = "armed" if event["armed"] else "fault" if event["fault"] else "stopped"
                yield f"{path.name} at {event['time_s']:.1f} s, {what}: {event['reason']}"


def _flat(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in fields.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _plain(value: Any) -> str:
    """With no quotation marks, since the masker takes out whatever is quoted."""
    if isinstance(value, Mapping):
        return f"({', '.join(f'{key} {_plain(each)}' for key, each in value.items())})"
    if isinstance(value, list):
        return "; ".join(map(_plain, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)
