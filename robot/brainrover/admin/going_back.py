"""Before a rollback: leaving settings that the earlier release can read, or refusing.

That release is asked what it can read, so nothing here lists what is new. A setting that it refuses
is set aside, to be taken back later, unless it describes the robot's parts or limits.
"""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import tomlkit

from brainrover.admin import layout, releases
from brainrover.admin.flashing import is_plugged_in
from brainrover.admin.live import read_config
from brainrover.admin.reply import Reply, read_reply
from brainrover.admin.settings import check_names, header_of, wiring_of
from brainrover.config import Config
from brainrover.config.file import config_text, parse_config
from brainrover.core.errors import BrainroverError, InputError
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Store

SET_ASIDE = "robot.set-aside.toml"
_PARTS = {"eeg", "safety", "motors", "sonars", "bumpers", "cliff", "battery"}
_PARTS |= {"arm", "camera", "button", "sounds"}
_NAMES_ONLY = {"motors.board"}  # it changes nothing but the wiring picture and the pins on offer
_NOTE = "# A rollback took these out of robot.toml. They return with a release that reads them.\n"
_TIMEOUT_S = 300
# The first release checks its controller and board only as it starts, and has no `wiring` verb.
_FIRST_RELEASE = """
import json
from brainrover.control.registry import CONTROLLERS
from brainrover.eeg.sources import BOARDS
print(json.dumps({"driving.controller": ["auto", *CONTROLLERS], "eeg.board": list(BOARDS)}))
"""


def set_aside(store: Store) -> Reply:
    earlier = releases.previous()
    if earlier is None:
        raise InputError("The robot has had only one release, so there is none to go back to.")
    config, document = read_config(store), tomlkit.parse(config_text(store.config_path))
    taken = _read_set_aside(store)
    before = set(_keys(taken))
    for key in _unknown_names(earlier, config):
        _take(key, document, taken, config, earlier)
    while complaint := _complaint(earlier, tomlkit.dumps(document)):
        named = re.findall(r"^ +([\w.]+)(?: is not a setting| = )|\(([\w.]+)\)", complaint, re.M)
        refused = {".".join((a or b).split(".")[:2]) for a, b in named} & set(_keys(document))
        if not refused:
            raise InputError(f"Release {earlier.name} refuses the settings: {complaint}")
        for key in sorted(refused):
            _take(key, document, taken, config, earlier)
    text = tomlkit.dumps(document)
    _check_wiring(earlier, text, config)
    if taken:  # first, so that a power cut loses nothing
        write_atomic(store.folder / SET_ASIDE, (_NOTE + tomlkit.dumps(taken)).encode())
    if text != config_text(store.config_path):
        write_atomic(store.config_path, text.encode())
    keys = sorted(key for key in set(_keys(taken)) - before if "." in key)
    return Reply({"set_aside": keys, "arduino": is_plugged_in(store)})


def take_back(store: Store) -> Reply:
    """Return what was set aside, if this release can read it. A key that was set since is kept."""
    taken, returned = _read_set_aside(store), []
    document: Any = tomlkit.parse(config_text(store.config_path))
    for table, values in taken.items():
        for key, value in values.items():
            if key not in document.setdefault(table, {}):
                document[table][key] = value
                returned.append(f"{table}.{key}")
    if returned:
        try:
            check_names(parse_config(tomlkit.dumps(document), SET_ASIDE))
        except InputError:
            return Reply({"taken_back": []})
        write_atomic(store.config_path, tomlkit.dumps(document).encode())
    (store.folder / SET_ASIDE).unlink(missing_ok=True)
    return Reply({"taken_back": returned})


def _take(key: str, document: Any, taken: dict[str, Any], config: Config, earlier: Path) -> None:
    """Remove a key, or a whole table, from the document."""
    table, _, only = key.partition(".")
    for name in [only] if only else list(document[table]):
        value = document[table].unwrap()[name]
        del document[table][name]
        if getattr(getattr(config, table), name) == getattr(getattr(Config(), table), name):
            continue
        if table in _PARTS and f"{table}.{name}" not in _NAMES_ONLY:
            raise InputError(
                f"Release {earlier.name} does not know {table}.{name} = {json.dumps(value)}, and "
                "this robot is not safe or will not work without it. Nothing has changed. To go "
                "back, first undo that on the robot itself, and take the setting out of robot.toml."
            )
        taken.setdefault(table, {})[name] = value
    if not only:
        del document[table]


def _check_wiring(earlier: Path, text: str, config: Config) -> None:
    """Its pins.h may differ from this release's, and with it the default pins."""
    try:
        theirs = _ask(earlier, "wiring", text).fields
    except InputError:
        theirs = {"motors.driver": "l298n"} | header_of(earlier)
    ours = wiring_of(config)
    for key in sorted(theirs.keys() | ours.keys()):
        if theirs.get(key) != ours.get(key):
            raise InputError(
                f"The sketch of release {earlier.name} is made for other wiring: its {key} is "
                f"{theirs.get(key, 'none')}, and this robot's is {ours.get(key, 'none')}. "
                "Nothing has changed."
            )


def _unknown_names(earlier: Path, config: Config) -> list[str]:
    command = [str(earlier / "bin/python"), "-IBc", _FIRST_RELEASE]
    done = subprocess.run(command, capture_output=True, timeout=_TIMEOUT_S)
    known = {} if done.returncode else json.loads(done.stdout)
    board = re.sub("/.*", "/NAME", config.eeg.board)
    names = {"driving.controller": config.driving.controller, "eeg.board": board}
    return [key for key in known if names[key] not in known[key]]


def _complaint(release: Path, text: str) -> str:
    try:
        _ask(release, "check", text)
    except InputError as error:
        return str(error)
    return ""


def _ask(release: Path, verb: str, settings: str) -> Reply:
    """With a data folder of its own, which holds only these settings."""
    with tempfile.TemporaryDirectory() as folder:
        Store(Path(folder)).config_path.write_text(settings, "utf-8")
        done = subprocess.run(
            [release / layout.PROGRAM, "admin", verb],
            env=os.environ | {"BRAINROVER_HOME": folder},
            capture_output=True,
            timeout=_TIMEOUT_S,
        )
    if reply := read_reply(done.stdout):
        return reply
    raise BrainroverError(f"Release {release.name} does not answer: {done.stderr[-300:]!r}")


def _keys(document: Any) -> list[str]:
    """Every table, and every key in one."""
    tables = [table for table in document if isinstance(document[table], dict)]
    return [*tables, *(f"{table}.{key}" for table in tables for key in document[table])]


def _read_set_aside(store: Store) -> dict[str, Any]:
    path = store.folder / SET_ASIDE
    try:
        return tomlkit.parse(path.read_text("utf-8")).unwrap() if path.exists() else {}
    except ValueError as error:
        raise InputError(
            f"{path} is not valid TOML ({error}). Correct it, or remove it."
        ) from error
