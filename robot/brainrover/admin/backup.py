"""The robot's end of `backup` and `restore`. Files travel one after another, behind their list."""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path, PurePosixPath
from typing import IO, Any

from brainrover import __version__
from brainrover.admin.live import live_status, read_config, why_busy
from brainrover.admin.reply import Reply
from brainrover.admin.settings import check_names, is_untouched, wiring_of
from brainrover.config.file import load_config
from brainrover.core.errors import BrainroverError, InputError
from brainrover.storage.atomic import replacing
from brainrover.storage.data_folder import Active, Store
from brainrover.storage.saving_order import ORDER, merge_order

Entry = dict[str, Any]
"""A file's path, size_bytes, sha256 and modified_ns."""

_SETTINGS, _ACTIVE = "robot.toml", "active.json"
_SPARE_BYTES = 50_000_000


def is_carried(path: str) -> bool:
    """Run logs are large, and the token and the hotspot's password belong to one card."""
    parts = PurePosixPath(path).parts
    plain = "/".join(parts) == path and not any(p.startswith(".") or "\0" in p for p in parts)
    return plain and (path in (_SETTINGS, _ACTIVE) or (len(parts) > 2 and parts[0] == "wearers"))


def backup(store: Store) -> Reply:
    _refuse_if_busy(store)
    paths = [*store.folder.glob("*"), *store.folder.glob("wearers/**/*")]
    names = sorted(path.relative_to(store.folder).as_posix() for path in paths if path.is_file())
    files = [_describe(store.folder, name) for name in names if is_carried(name)]
    contents = ((store.folder / file["path"]).read_bytes() for file in files)
    return Reply({"version": __version__, "files": files}, more=contents)


def restore(store: Store, request: dict[str, Any], source: IO[bytes]) -> Reply:
    """Nothing changes until all has arrived and is known to be usable."""
    files: list[Entry] = request["files"]
    needed = sum(file["size_bytes"] for file in files) + _SPARE_BYTES
    if shutil.disk_usage(store.folder).free < needed:
        raise InputError(f"The robot needs {needed // 10**6} MB free for this. Remove some logs.")
    with tempfile.TemporaryDirectory(prefix=".restore-", dir=store.folder) as scratch:
        arrived = Store(Path(scratch))
        for file in files:
            _receive(file, source, arrived.folder)
        if arrived.config_path.exists():
            _check_settings(arrived.config_path)
        arrived.active()
        _refuse_if_busy(store)
        wired = _wiring(store)
        outcome: dict[str, list[str]] = {"restored": [], "same": [], "kept": []}
        # The model's files first, and then what names the model.
        for file in sorted(files, key=lambda file: file["path"] in (_SETTINGS, _ACTIVE)):
            fate = _fate(store, file, request["overwrite"])
            source_path, path = arrived.folder / file["path"], store.folder / file["path"]
            if fate == "restored":
                _move(source_path, path, file)
            elif fate == "kept" and path.name == ORDER:  # or old files would pass for the newest
                fate = "restored" if merge_order(source_path.parent, path.parent) else "same"
            outcome[fate].append(file["path"])
    return Reply({**outcome, "rewired": _wiring(store) != wired})


def _fate(store: Store, file: Entry, overwrite: bool) -> str:
    name = file["path"]
    if not (store.folder / name).exists():
        return "restored"
    if _describe(store.folder, name)["sha256"] == file["sha256"]:
        return "same"
    if overwrite or (name == _SETTINGS and is_untouched(store)):
        return "restored"
    try:
        unused = name == _ACTIVE and store.active() == Active() and not store.previous()
    except InputError:
        unused = False
    return "restored" if unused else "kept"


def _receive(file: Entry, source: IO[bytes], folder: Path) -> None:
    if not is_carried(file["path"]):
        raise InputError(f"{file['path']!r} has no place in a backup. Nothing has changed.")
    data = source.read(file["size_bytes"])
    if hashlib.sha256(data).hexdigest() != file["sha256"]:
        raise BrainroverError(f"{file['path']} did not arrive whole. Nothing changed; try again.")
    (path := folder / file["path"]).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def _check_settings(path: Path) -> None:
    try:
        check_names(load_config(path))
    except InputError as error:
        problem = str(error).replace(str(path), "The backup's robot.toml")
        raise InputError(
            f"{problem}\nNothing has changed. Deploy the release that made it, or a later one."
        ) from error


def _move(source: Path, path: Path, file: Entry) -> None:
    """Its date is kept, which the console shows."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        source.replace(scratch)
        os.utime(scratch, ns=(file["modified_ns"],) * 2)


def _wiring(store: Store) -> dict[str, str] | None:
    try:
        return wiring_of(read_config(store))
    except InputError:
        return None


def _describe(folder: Path, name: str) -> Entry:
    with (folder / name).open("rb") as file:
        stat, sha256 = os.fstat(file.fileno()), hashlib.file_digest(file, "sha256").hexdigest()
    return {
        "path": name,
        "size_bytes": stat.st_size,
        "sha256": sha256,
        "modified_ns": stat.st_mtime_ns,
    }


def _refuse_if_busy(store: Store) -> None:
    if busy := why_busy(live_status(store)):
        raise InputError(busy)
