"""A walk through a MATLAB file before SciPy reads it, since SciPy believes every size and type."""

import math
import struct
import zlib
from typing import IO

from brainrover_host.files.source import Source
from brainrover_host.files.unpacking import PIECE_BYTES, check_unpacked

_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types of number and of text
_CELL, _STRUCT, _OBJECT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 5, 15  # classes of matrix
_COMPLEX = 0x800
_DEEPEST = 32


def check_elements(source: Source, file: IO[bytes]) -> None:
    """Raises ValueError for damage, and InputError past the limit on unpacking."""
    header = file.read(128)
    order = {b"IM": "<", b"MI": ">"}.get(header[126:])
    packed = unpacked = 0
    while order and len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        data = bytearray()
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            for start in range(0, size, PIECE_BYTES // 8):
                piece = file.read(min(PIECE_BYTES // 8, size - start))
                if not piece:
                    raise ValueError("it is cut short")
                data += stream.decompress(piece)
                packed += len(piece)
                check_unpacked(source, packed, unpacked + len(data))
            unpacked += len(data)
        else:
            data += tag + file.read(min(size, source.plain.stat().st_size))
        for kind, body in _elements(memoryview(data), order):
            if kind != _MATRIX:
                raise ValueError("a variable is damaged")
            _check_matrix(body, order, 0)
    file.seek(0)


def _elements(data: memoryview, order: str) -> list[tuple[int, memoryview]]:
    found, at = [], 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # a small element shares its eight bytes with its tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + -size % 8
        if start + size > min(end, len(data)) or kind not in (*_PLAIN, _MATRIX):
            raise ValueError("it is cut short or damaged")
        found.append((kind, data[start : start + size]))
        at = end
    return found


def _check_matrix(body: memoryview, order: str, depth: int) -> None:
    if not len(body):
        return
    if depth > _DEEPEST:
        raise ValueError(f"its variables are nested deeper than the limit of {_DEEPEST}")
    parts = _elements(body, order)
    inner = [part for kind, part in parts if kind == _MATRIX]
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    kind = flags & 0xFF
    if kind <= _LAST_NUMERIC:
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        if kind in (_CELL, _STRUCT, _OBJECT):
            whole = math.prod(shape) <= max(1, len(inner))
        else:
            needed = (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX)
            whole = not inner and len(parts) == needed
            whole &= kind == _SPARSE or math.prod(shape) <= max(len(parts[-1][1]), PIECE_BYTES)
        if not whole or len(parts[0][1]) != 8 or len(shape) < 2 or min(shape) < 0:
            raise ValueError("a variable is not of the size that it claims")
    for part in inner:
        _check_matrix(part, order, depth + 1)
