"""Reading and changing robot.toml."""

import textwrap
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import ValidationError

from brainrover.config import FORMAT_VERSION, Config
from brainrover.config.limits import MAX_BYTES, check_limits, check_size
from brainrover.config.schema import default_text, describe, explain, tables
from brainrover.core.errors import InputError
from brainrover.storage.atomic import write_atomic

Changes = Mapping[str, Mapping[str, Any]]
"""New values, by table and then by key."""
_MOST_SHOWN = 20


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
    check_limits(text, name)
    try:
        given = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}. Correct that line.") from error
    version = given.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, and this brainrover reads up to version "
            f"{FORMAT_VERSION}. Update brainrover."
        )
    try:
        return Config.model_validate(given)
    except ValidationError as error:
        found = error.errors()
        problems = "\n".join(f"  {explain(problem)[:1000]}" for problem in found[:_MOST_SHOWN])
        if len(found) > _MOST_SHOWN:
            problems += f"\n  And {len(found) - _MOST_SHOWN} more."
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


def _merge(parent: Any, key: str, value: Any) -> None:
    if not isinstance(value, Mapping):
        parent[key] = value
        return
    table = parent.setdefault(key, {})
    for name, inner in value.items():
        _merge(table, name, inner)


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        check_size(len(data), path)
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from error
