"""The model bundle (`.brm`): a zip of a JSON manifest, plain arrays and perhaps a `.tflite`."""

import hashlib
import io
import json
import tokenize
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, ValidationError, ValidationInfo, field_validator

from brainrover.core.errors import InputError
from brainrover.core.head import HeadProfile
from brainrover.core.verdict import Verdict
from brainrover.storage import bundle_limits as limits

FORMAT_VERSION = 2  # which adds `head`; a model without one is still written as version 1
MAX_BYTES = limits.MAX_BYTES
_MANIFEST = "manifest.json"
_MANIFEST_SUM = "manifest.sha256"
_TFLITE = "model.tflite"


@dataclass(frozen=True)
class Bundle:
    paradigm: str
    method: str
    channels: tuple[str, ...]
    rate_hz: float
    classes: tuple[str, ...]
    filters: Mapping[str, Any] = field(default_factory=dict)  # JSON
    settings: Mapping[str, Any] = field(default_factory=dict)  # JSON; the paradigm's own
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    tflite: bytes | None = None
    verdict: Verdict | None = None
    package: str = ""  # the plug-in that its paradigm comes from
    head: HeadProfile | None = None  # what its calibration looked like


class _Manifest(BaseModel):
    format_version: int
    paradigm: str
    method: str
    channels: tuple[str, ...] = Field(min_length=1)
    rate_hz: float = Field(gt=0, le=100_000)
    classes: tuple[str, ...] = Field(min_length=1)
    filters: dict[str, Any]
    settings: dict[str, Any]
    verdict: Verdict | None
    sha256: dict[str, str]
    package: str = ""
    head: HeadProfile | None = None

    @field_validator("head")
    @classmethod
    def _fits(cls, head: HeadProfile | None, info: ValidationInfo) -> HeadProfile | None:
        if head and not head.fits(len(info.data.get("channels", ()))):
            raise ValueError("it does not fit the channels")
        return head


def pack(bundle: Bundle) -> bytes:
    """The bundle's file. The same bundle always gives the same bytes."""
    members = {f"arrays/{name}.npy": _npy(array) for name, array in sorted(bundle.arrays.items())}
    if bundle.tflite is not None:
        members[_TFLITE] = bundle.tflite
    manifest = _Manifest(
        format_version=FORMAT_VERSION if bundle.head else 1,
        sha256={name: _sha256(data) for name, data in members.items()},
        **{name: getattr(bundle, name) for name in _DESCRIBED},
    ).model_dump_json(indent=1, exclude={n for n in ("package", "head") if not getattr(bundle, n)})
    head = {_MANIFEST: manifest.encode(), _MANIFEST_SUM: _sha256(manifest.encode()).encode()}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in (head | members).items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unpack(data: bytes, name: str) -> Bundle:
    """Read a bundle's file and check its checksums. `name` is for messages."""
    try:
        with limits.open_archive(data) as archive:
            manifest = _read_manifest(archive, name)
            members = {path: _checked(archive, path, s) for path, s in manifest.sha256.items()}
        arrays = {
            path.removeprefix("arrays/").removesuffix(".npy"): limits.read_array(path, content)
            for path, content in members.items()
            if path.startswith("arrays/")
        }
        limits.check_test_vector(arrays.get("test_uv"), manifest.rate_hz)
    except limits.PastLimitError as error:
        raise InputError(
            f"{name} is past a limit for models: {error}. No model from `brainrover train` is, "
            "so check where it came from, or train it again."
        ) from error
    except ValidationError as error:
        first = error.errors()[0]
        raise damaged(name, f"its manifest's {first['loc'][0]} is wrong") from error
    except _UNREADABLE as error:
        raise damaged(name, str(error).strip('"')) from error
    described = {key: getattr(manifest, key) for key in _DESCRIBED}
    return Bundle(**described, arrays=arrays, tflite=members.get(_TFLITE))


def damaged(name: str, cause: str) -> InputError:
    return InputError(
        f"{name} is damaged or is not a brainrover model: {cause}. "
        "Copy it again, or make a new one with `brainrover train`."
    )


_DESCRIBED = set(_Manifest.model_fields) - {"format_version", "sha256"}
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    SyntaxError,  # with the next two, of an array's header
    tokenize.TokenError,
    TypeError,
    ValueError,
)


def _read_manifest(archive: zipfile.ZipFile, name: str) -> _Manifest:
    try:
        fields = json.loads(limits.read_member(archive, _MANIFEST))
    except RecursionError as error:
        raise limits.too_deep() from error
    version = fields.get("format_version") if isinstance(fields, dict) else None
    if not isinstance(version, int):
        raise ValueError("its manifest has no format version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} is a model of format version {version}, and this brainrover reads up to "
            f"version {FORMAT_VERSION}. Update brainrover."
        )
    _checked(archive, _MANIFEST, limits.read_member(archive, _MANIFEST_SUM).decode())
    limits.check_manifest(fields)
    return _Manifest.model_validate(fields)


def _checked(archive: zipfile.ZipFile, path: str, sha256: str) -> bytes:
    data = limits.read_member(archive, path)
    if _sha256(data) != sha256:
        raise ValueError(f"{path} does not match its checksum")
    return data


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _npy(array: NDArray[Any]) -> bytes:
    file = io.BytesIO()
    np.save(file, array, allow_pickle=False)
    return file.getvalue()
