"""The settings that there are, in words: for robot.toml's comments, the docs and errors."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import tomlkit
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from brainrover.config import Config

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def tables() -> dict[str, type[BaseModel]]:
    models = {name: _model_of(field) for name, field in Config.model_fields.items()}
    return {name: model for name, model in models.items() if model}


def describe(field: FieldInfo) -> str:
    """A setting's description and bounds."""
    bounds = [
        f"{words} {getattr(rule, name):g}"
        for rule in field.metadata
        for name, words in _BOUNDS.items()
        if getattr(rule, name, None) is not None
    ]
    return f"{field.description or ''} {', '.join(bounds).capitalize()}{'.' * bool(bounds)}".strip()


def default_text(field: FieldInfo) -> str:
    """A setting's default as TOML; empty for one that is unset."""
    return _inline(field.get_default(call_default_factory=True))


def _inline(value: Any) -> str:
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{k} = {_inline(v)}" for k, v in value.items()) + " }"
    if value is None:
        return ""
    return tomlkit.item(str(value) if isinstance(value, Path) else value).as_string()


def _model_of(field: FieldInfo) -> type[BaseModel] | None:
    for kind in (field.annotation, *get_args(field.annotation)):
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
    return None


def _all_keys(model: type[BaseModel], prefix: str = "") -> list[str]:
    keys = []
    for name, field in model.model_fields.items():
        inner = _model_of(field)
        keys += [prefix + name, *(_all_keys(inner, f"{prefix}{name}.") if inner else ())]
    return keys


def explain(problem: Any) -> str:
    """One of pydantic's errors, with its key and the way out."""
    key = ".".join(str(part) for part in problem["loc"])[:200]
    if problem["type"] == "extra_forbidden":
        return f"{key} is not a setting. The nearest is {_nearest_key(key)}."
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if problem["type"] == "tuple_type":
        message = "it should be a list in square brackets, with commas between its items"
    if isinstance(problem["input"], dict):
        return f"{key or 'The file'}: {message.rstrip('.')}."
    return f"{key} = {problem['input']!r}: {message.rstrip('.')}."


def _nearest_key(key: str) -> str:
    """The same name in another table, if there is one; else the most alike."""
    keys = _all_keys(Config)
    misplaced = [known for known in keys if known.rpartition(".")[2] == key.rpartition(".")[2]]
    return difflib.get_close_matches(key, misplaced or keys, n=1, cutoff=0)[0]
