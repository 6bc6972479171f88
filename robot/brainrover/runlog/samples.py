"""EEG in a log: a JSON message for each sample, so that a viewer can plot it against time."""

import json
import struct
from collections.abc import Iterator, Sequence
from math import isfinite, nan
from typing import Any

import numpy as np

from brainrover.core.messages import Samples
from brainrover.runlog.schemas import Schema, object_of, schema_of

_VERSION_1 = struct.Struct("<qdq")  # start, time_s, lost; then float64, one channel after another


def sample_schema(channels: Sequence[str]) -> Schema:
    whole, real = schema_of(int), schema_of(float)
    return object_of(
        index=whole,
        uv=object_of(**dict.fromkeys(_keys(channels), real)),
        batch=object_of(size=whole, time_s=real, lost=whole),
    )


def sample_messages(samples: Samples, channels: Sequence[str]) -> Iterator[bytes]:
    """The first one also tells of the batch that they came in, so that a replay is exact."""
    keys, rows = _keys(channels), samples.uv.T.tolist()
    names = ",".join(json.dumps(key).replace("%", "%%") + ":%r" for key in keys)
    whole = '{"index":%d,"uv":{' + names + "}}"
    finite = np.asarray(np.isfinite(samples.uv).all(axis=0)).tolist()
    for place, row in enumerate(rows):
        if place and finite[place]:  # nearly all, and several times quicker
            yield (whole % (samples.start + place, *row)).encode()
            continue
        uv = {key: value for key, value in zip(keys, row, strict=True) if isfinite(value)}
        message: dict[str, object] = {"index": int(samples.start + place), "uv": uv}
        if not place:
            time = {"time_s": float(samples.time_s)} if isfinite(samples.time_s) else {}
            message["batch"] = {"size": len(rows), **time, "lost": int(samples.lost)}
        yield json.dumps(message, separators=(",", ":")).encode()


def batches(messages: Sequence[bytes], channels: Sequence[str]) -> Iterator[Samples]:
    """The Samples that a run of messages was made from. Raises ValueError if they do not fit."""
    parsed: list[dict[str, Any]] = json.loads(b"[" + b",".join(messages) + b"]")
    try:
        values = [message["uv"] for message in parsed]
        uv = np.array([[each.get(key, nan) for each in values] for key in _keys(channels)], float)
        place = 0
        while place < len(parsed):
            first, batch = parsed[place], parsed[place]["batch"]
            end = place + batch["size"]
            if not place < end <= len(parsed):
                raise ValueError("a batch of samples is not whole")
            time_s = float(batch.get("time_s", nan))
            yield Samples(uv[:, place:end].copy(), int(first["index"]), time_s, int(batch["lost"]))
            place = end
    except (AttributeError, LookupError, TypeError) as error:
        raise ValueError("a sample lacks a field") from error


def version_1_batch(data: bytes, channels: Sequence[str]) -> Samples:
    uv = np.frombuffer(data, "<f8", offset=_VERSION_1.size).reshape(len(channels), -1)
    return Samples(uv.copy(), *_VERSION_1.unpack_from(data))


def _keys(channels: Sequence[str]) -> list[str]:
    """A name that comes again gets its place as well."""
    return [f"{name}#{n}" if name in channels[:n] else name for n, name in enumerate(channels)]
