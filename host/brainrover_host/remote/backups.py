"""A backup file: a zip of the robot's files, with backup.json, which lists them with checksums."""

import hashlib
import io
import json
import zipfile
import zlib
from pathlib import Path

from pydantic import BaseModel, NonNegativeInt, ValidationError

from brainrover.admin.backup import is_carried
from brainrover.admin.reply import Reply
from brainrover.core.errors import BrainroverError, InputError
from brainrover.storage.atomic import replacing
from brainrover.storage.bundle_limits import read_member
from brainrover_host.files.unpacking import check_unpacked

FORMAT_VERSION = 1
_LIST = "backup.json"


class _File(BaseModel):
    path: str
    size_bytes: NonNegativeInt
    sha256: str
    modified_ns: int


class _Contents(BaseModel):
    format_version: int = FORMAT_VERSION
    version: str  # of the robot's release
    files: list[_File]


def write_backup(path: Path, reply: Reply) -> list[str]:
    """From the robot's answer. Returns the paths of what it holds."""
    contents, source = _Contents.model_validate(reply.fields), io.BytesIO(reply.file)
    with (
        replacing(path, 0o600) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as out,
    ):
        out.writestr(_LIST, contents.model_dump_json(indent=1))
        for file in contents.files:
            data = source.read(file.size_bytes)
            if not _is_whole(file, data):
                raise BrainroverError(f"{file.path} did not arrive whole. Back up again.")
            out.writestr(file.path, data)
    return [file.path for file in contents.files]


def read_backup(path: Path) -> tuple[list[dict[str, object]], bytes]:
    """The list of its files, and their contents one after another."""
    try:
        with zipfile.ZipFile(path) as archive:
            listed = json.loads(_read(path, archive, [_LIST])[0])
            if listed["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path} was made by a newer brainrover. Update this one.")
            files = _Contents.model_validate(listed).files
            parts = _read(path, archive, [file.path for file in files])
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        LookupError,
        RecursionError,
        TypeError,
        ValidationError,
        ValueError,
    ) as error:
        raise InputError(
            f"{path} is damaged, or is no backup. Name a file that `brainrover backup` wrote."
        ) from error
    for file, data in zip(files, parts, strict=True):
        if not _is_whole(file, data):
            raise InputError(f"{file.path!r} in {path} has been changed. Use another backup.")
    return [file.model_dump() for file in files], b"".join(parts)


def _read(path: Path, archive: zipfile.ZipFile, names: list[str]) -> list[bytes]:
    unpacked_bytes = sum(archive.getinfo(name).file_size for name in names)
    check_unpacked(path, path.stat().st_size, unpacked_bytes)
    return [read_member(archive, name) for name in names]


def _is_whole(file: _File, data: bytes) -> bool:
    same = (len(data), hashlib.sha256(data).hexdigest()) == (file.size_bytes, file.sha256)
    return same and is_carried(file.path)
