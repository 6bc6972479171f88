"""Reading and changing robot.toml."""

import difflib
import textwrap
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import tomlkit
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from brainrover.atomic import write_atomic
from brainrover.config import FORMAT_VERSION, Config
from brainrover.errors import InputError

Changes = Mapping[str, Mapping[str, Any]]
"""New values, by table and then by key."""

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def load_config(path: Path) -> Config:
    return parse_config(_read(path), str(path))


def load_config_or_defaults(path: Path) -> Config:
    return load_config(path) if path.exists() else Config()


def config_text(path: Path) -> str:
    return _read(path) if path.exists() else default_toml()


def update_config(path: Path, changes: Changes) -> Config:
    """Change some keys, keeping the file's comments. Nothing is written unless all is valid."""
    text = config_text(path)
    parse_config(text, str(path))
    document: Any = tomlkit.parse(text)
    for table, values in changes.items():
        _merge(document, table, values)
    text = tomlkit.dumps(document)
    config = parse_config(text, str(path))
    write_atomic(path, text.encode())
    return config


def parse_config(text: str, name: str) -> Config:
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}. Correct that line.") from error
    version = tables.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, and this brainrover reads up to version "
            f"{FORMAT_VERSION}. Update brainrover."
        )
    try:
        return Config.model_validate(tables)
    except ValidationError as error:
        problems = "\n".join(f"  {_explain(problem)}" for problem in error.errors())
        raise InputError(f"{name} has settings that cannot be used:\n{problems}") from error


def default_toml() -> str:
    """Every setting, commented out at its default, so that a later release can improve it."""
    lines = ["# One robot's settings. To change one, remove its # and edit the value."]
    lines += [f"format_version = {FORMAT_VERSION}"]
    for table, model in tables().items():
        lines += ["", f"[{table}]"]
        for key, field in model.model_fields.items():
            lines += [f"## {line}" for line in textwrap.wrap(describe(field), 96)]
            lines += [f"# {key} = {default_text(field)}".rstrip()]
    return "\n".join(lines) + "\n"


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


def _merge(parent: Any, key: str, value: Any) -> None:
    if not isinstance(value, Mapping):
        parent[key] = value
        return
    table = parent.setdefault(key, {})
    for name, inner in value.items():
        _merge(table, name, inner)


def _read(path: Path) -> str:
    try:
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from error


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


def _explain(problem: Any) -> str:
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        return f"{key} is not a setting. The nearest is {_nearest_key(key)}."
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if isinstance(problem["input"], dict):
        return f"{key or 'The file'}: {message.rstrip('.')}."
    return f"{key} = {problem['input']!r}: {message.rstrip('.')}."


def _nearest_key(key: str) -> str:
    """The same name in another table, if there is one; else the most alike."""
    keys = _all_keys(Config)
    misplaced = [known for known in keys if known.rpartition(".")[2] == key.rpartition(".")[2]]
    return difflib.get_close_matches(key, misplaced or keys, n=1, cutoff=0)[0]
