"""JSON Schemas for the log's messages, made from the dataclasses that the loop sends.

Foxglove and Lichtblick read only a part of JSON Schema: each field has one type, each object lists
its properties, and there is no `$ref`. So a value that is absent or not finite is left out of a
message, and is never null.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

Schema = dict[str, Any]

_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}


def object_of(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties}


def schema_of(kind: Any, keys: Sequence[str] = ()) -> Schema:
    """`keys` are the likely keys of any mapping of numbers, such as a model's classes."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        [only] = (part for part in parts if part is not NoneType)
        return schema_of(only, keys)
    if is_dataclass(kind):
        hints = get_type_hints(kind)
        return object_of(**{f.name: schema_of(hints[f.name], keys) for f in fields(kind)})
    if origin is Literal:
        return schema_of(type(parts[0]))
    if origin and issubclass(origin, Mapping):
        each = schema_of(parts[1], keys)
        names = get_args(parts[0]) or (keys if parts[1] is float else ())
        return object_of(**dict.fromkeys(names, each)) | {"additionalProperties": each}
    if origin:
        return {"type": "array", "items": schema_of(parts[0], keys)}
    return {"type": "string" if issubclass(kind, Enum) else _TYPES[kind]}


def without_nulls(value: Any) -> Any:
    """Parsed JSON, less the fields that are null."""
    if isinstance(value, dict):
        return {name: without_nulls(part) for name, part in value.items() if part is not None}
    return [without_nulls(part) for part in value] if isinstance(value, list) else value
