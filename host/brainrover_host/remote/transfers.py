"""Models to the robot, and recordings from it."""

import hashlib
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from brainrover.admin.reply import Reply
from brainrover.core.errors import BrainroverError, InputError
from brainrover.storage.atomic import write_atomic
from brainrover_host.remote.ssh import Remote


def push_model(remote: Remote, model: Path, wearer: str | None) -> str:
    """Returns the outcome, in words."""
    data = model.read_bytes()
    request = {"name": model.name, "wearer": wearer, "sha256": _sha256(data)}
    return describe_activation(remote.admin("push", request, data))


def describe_activation(reply: Reply) -> str:
    model = describe_model(reply.fields)
    if reply.fields["live"]:
        return f"The robot now uses {model}."
    return f"The robot will use {model} once its service is running and disarmed."


def describe_model(active: Mapping[str, Any]) -> str:
    return f"{active['model'] or 'the shipped alpha model'} (wearer {active['wearer']})"


def list_files(remote: Remote, wearer: str | None, runs: int = 0) -> dict[str, Any]:
    return remote.admin("list", {"wearer": wearer, "runs": runs}).fields


def fetch(remote: Remote, file: Mapping[str, Any], folder: Path) -> tuple[Path, bool]:
    """Copy a listed file. Returns where it is, and whether it was not there before.

    A local file is replaced only by a longer one that starts with it, as a growing log does.
    """
    path = folder / _local_name(file["path"])
    other = path.with_stem(f"{path.stem}-{file['sha256'][:8]}")
    try:
        for place in (path, other):
            if place.is_file() and _sha256(place.read_bytes()) == file["sha256"]:
                return place, False
        data = remote.admin("send", file).file
        if _sha256(data) != file["sha256"]:
            raise BrainroverError(f"{path.name} did not arrive whole. Pull again.")
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not data.startswith(path.read_bytes()):
            path = other
    except OSError as error:
        raise InputError(f"Cannot use {path}: {error.strerror}. Choose another --out.") from error
    write_atomic(path, data)
    return path, True


def _local_name(remote_path: str) -> Path:
    """WEARER/FILE for a calibration, and runs/FILE for a run log."""
    match PurePosixPath(remote_path).parts:
        case ("wearers", wearer, "recordings", name) if ".." not in (wearer, name):
            return Path(wearer, name)
        case ("logs", name) if name != "..":
            return Path("runs", name)
    raise BrainroverError(f"The robot offers {remote_path!r}, which is no recording. Update it.")


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
