"""The robot's end of `push`, `pull`, `status` and `rollback --model`."""

import hashlib
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

from brainrover import __version__
from brainrover.admin import releases
from brainrover.admin.live import Live, live_status, read_config, wait_for, why_busy
from brainrover.admin.reply import Reply
from brainrover.core.errors import BrainroverError, InputError
from brainrover.service.incoming import keep_model, verify_model
from brainrover.storage.data_folder import Active, Store

Request = dict[str, Any]

_TAKEN_UP_WITHIN_S = 60


def status(store: Store) -> Reply:
    release, before, model_before = releases.current(), releases.previous(), store.previous()
    try:
        read_config(store)
        config_problem = ""
    except InputError as error:
        config_problem = str(error)
    return Reply(
        {
            "version": __version__,
            "release": release and release.name,
            "previous_release": before and before.name,
            "active": asdict(store.active()),
            "previous": model_before and asdict(model_before),
            "free_mb": shutil.disk_usage(store.folder).free // 1_000_000,
            "config_problem": config_problem,
            "live": live_status(store),
        }
    )


def push(store: Store, request: Request, data: bytes) -> Reply:
    if hashlib.sha256(data).hexdigest() != request["sha256"]:
        raise BrainroverError("The model did not arrive whole. Nothing has changed; push it again.")
    _verify(store, data, request["name"])
    _refuse_if_busy(store)
    wearer = store.active().wearer if request["wearer"] is None else request["wearer"]
    return _activate(store, keep_model(store, wearer, request["name"], data))


def restore_model(store: Store) -> Reply:
    before = store.previous()
    if before is None:
        raise InputError("The robot has had only one model, so there is none to go back to.")
    if before.model:
        _verify(store, store.find("models", before.wearer, before.model).read_bytes(), before.model)
    _refuse_if_busy(store)
    return _activate(store, before)


def listing(store: Store, request: Request) -> Reply:
    """Calibrations and run logs, each newest first."""
    from brainrover.runlog.folder import list_logs

    wearer = request["wearer"]
    if wearer is not None and wearer not in store.wearers():
        known = " or ".join(store.wearers()) or "the console to add a wearer"
        raise InputError(f"The robot knows no {wearer!r}. Use {known}.")
    recordings = [
        {"wearer": item.wearer, **_describe(store, item.path)}
        for item in store.items("recordings", wearer)
    ]
    runs = [_describe(store, path) for path in list_logs(store.logs)[::-1][: request["runs"]]]
    eeg = read_config(store).eeg
    return Reply(
        {
            "recordings": recordings,
            "runs": runs,
            "wearer": store.active().wearer,
            "mains_hz": eeg.mains_hz,
        }
    )


def send(store: Store, request: Request) -> Reply:
    """A file as it was when listed: a run log may have grown since."""
    path = (store.folder / request["path"]).resolve()
    if path.suffix != ".mcap" or not path.is_relative_to(store.folder.resolve()):
        raise InputError(f"{request['path']!r} is not a recording or a run log.")
    try:
        with path.open("rb") as file:
            return Reply(file=file.read(request["size_bytes"]))
    except FileNotFoundError as error:
        raise InputError(f"{request['path']!r} has been removed. Pull again.") from error


def _describe(store: Store, path: Path) -> dict[str, Any]:
    data = path.read_bytes()
    return {
        "path": path.relative_to(store.folder).as_posix(),
        "size_bytes": len(data),
        "sha256": hashlib.sha256(data).hexdigest(),
    }


def _verify(store: Store, data: bytes, name: str) -> None:
    montage = f"The robot's montage ([eeg] channels in {store.config_path})"
    verify_model(data, name, read_config(store).eeg.channels, montage)


def _refuse_if_busy(store: Store) -> None:
    if busy := why_busy(live_status(store)):
        raise InputError(busy)


def _activate(store: Store, active: Active) -> Reply:
    store.activate(active)

    def in_use(live: Live) -> bool:
        return bool(live["model"]) and Active(live["wearer"], live["model"]["name"]) == active

    taken_up = live_status(store) and wait_for(store, in_use, _TAKEN_UP_WITHIN_S)
    return Reply({**asdict(active), "live": bool(taken_up)})
