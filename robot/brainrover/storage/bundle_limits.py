"""The most that a model may hold, checked before anything large is unpacked or allocated.

Each limit is far above real use: a model of 16 channels is under 2 MB, with a manifest of 5 kB.
"""

import io
import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_BYTES = 64 << 20  # packed or unpacked
MAX_MEMBERS = 500
MAX_MANIFEST_BYTES = 1 << 20
MAX_DEPTH = 32  # of the manifest
MAX_NAMES = 512  # of channels, and of classes
MIN_RATE_HZ = 10.0
MAX_TEST_S = 60.0
MAX_TEST_VALUES = 4_000_000
MAX_FILTER = {"_s": 60.0, "_hz": 100_000.0, "order": 32}  # by how a number's name ends
_TEST_UV = "arrays/test_uv.npy"


class PastLimitError(ValueError):
    """Its text completes "MODEL is past a limit: ..."."""


def open_archive(data: bytes) -> zipfile.ZipFile:
    if len(data) > MAX_BYTES:
        raise PastLimitError(f"it is larger than {MAX_BYTES >> 20} MB")
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:  # counted first, since listing them takes long
        raise PastLimitError(f"it holds more than {MAX_MEMBERS} files")
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise PastLimitError(f"it unpacks to more than {MAX_BYTES >> 20} MB")
    return archive


def read_member(archive: zipfile.ZipFile, path: str) -> bytes:
    """No more than the size that the archive declares, whatever is really packed there."""
    member = archive.getinfo(path)
    if path.startswith("manifest.") and member.file_size > MAX_MANIFEST_BYTES:
        raise PastLimitError(f"its manifest is larger than {MAX_MANIFEST_BYTES >> 20} MB")
    if path == _TEST_UV and member.file_size > 8 * MAX_TEST_VALUES + 1024:
        raise _long_test()
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{path} is not packed in the usual way")
    with archive.open(member) as file:
        return file.read(member.file_size)


def _long_test() -> PastLimitError:
    return PastLimitError(f"its test vector has more than {MAX_TEST_VALUES:,} values")


def too_deep() -> PastLimitError:
    return PastLimitError(f"its manifest is nested more than {MAX_DEPTH} deep")


def check_manifest(fields: Mapping[str, Any]) -> None:
    for key in ("channels", "classes"):
        if isinstance(names := fields.get(key), list) and len(names) > MAX_NAMES:
            raise PastLimitError(f"it has more than {MAX_NAMES} {key}")
    for key, value in fields.items():
        _check_value(key, value, 1, of_filter=key == "filters")


def _check_value(name: str, value: Any, depth: int, of_filter: bool) -> None:
    if depth > MAX_DEPTH:
        raise too_deep()
    if isinstance(value, dict | list):
        inner = value.items() if isinstance(value, dict) else ((name, each) for each in value)
        for key, each in inner:
            _check_value(key, each, depth + 1, of_filter)
    elif name == "rate_hz" and isinstance(value, int | float) and 0 < value < MIN_RATE_HZ:
        raise PastLimitError(f"its rate is below {MIN_RATE_HZ:g} Hz")  # resampling would be vast
    elif of_filter and isinstance(value, int | float):
        for ending, most in MAX_FILTER.items():
            if name.endswith(ending) and not abs(value) <= most:
                raise PastLimitError(f"its filter's {name[:40]} is beyond {most:g}")


def read_array(path: str, data: bytes) -> NDArray[Any]:
    """NumPy allocates the shape that a header claims before it looks for the values."""
    file = io.BytesIO(data)
    npy = np.lib.format
    read = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    claimed = math.prod(max(1, abs(length)) for length in shape) * max(1, dtype.itemsize)
    if claimed > MAX_BYTES:
        raise PastLimitError(f"{path} claims to be larger than {MAX_BYTES >> 20} MB")
    if path == _TEST_UV and math.prod(shape) > MAX_TEST_VALUES:
        raise _long_test()
    return np.load(io.BytesIO(data), allow_pickle=False)


def check_test_vector(uv: NDArray[Any] | None, rate_hz: float) -> None:
    if uv is not None and uv.ndim and uv.shape[-1] > MAX_TEST_S * rate_hz:
        raise PastLimitError(f"its test vector is longer than {MAX_TEST_S:g} s")
