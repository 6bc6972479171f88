"""The robot's data folder: settings, the token, and each wearer's models and recordings.

The folder is the one truth about which model is active, so that the console and a push over SSH
need not know of each other.
"""

import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal
from urllib.parse import unquote

from brainrover.core.errors import InputError
from brainrover.storage.atomic import write_atomic
from brainrover.storage.damage import keep_token, set_aside
from brainrover.storage.names import escape, folded
from brainrover.storage.saving_order import ORDER, newest_first, put_last
from brainrover.storage.shipped import STOCK_ALPHA_MODEL

Kind = Literal["models", "recordings"]
SUFFIXES: dict[Kind, str] = {"models": ".brm", "recordings": ".mcap"}
DEFAULT_WEARER = "default"
FORMAT_VERSION = 1
_CHOICE = "choice.json"
_STARTED_ANEW = "The shipped model is in use. Choose your wearer and model on the Models page."


@dataclass(frozen=True)
class Active:
    wearer: str = DEFAULT_WEARER
    model: str | None = None  # None: the shipped model


@dataclass(frozen=True)
class Item:
    wearer: str
    name: str
    path: Path
    size_bytes: int
    modified_ns: int


def default_folder(simulated: bool = False) -> Path:
    """A simulated wearer's models are kept apart, so that they never drive a real robot."""
    folder = Path(os.environ.get("BRAINROVER_HOME") or Path.home() / ".local/share/brainrover")
    return folder / "simulated" if simulated else folder


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.config_path = folder / "robot.toml"
        self.logs = folder / "logs"
        self.findings_path = folder / "doctor.json"  # of its last run, for `brainrover diagnose`
        self._active_path = folder / "active.json"
        self.repairs: list[str] = []  # what was found damaged, and what was done about it
        _make_folder(folder)

    def token(self) -> str:
        """The console's token, made on first use. BRAINROVER_TOKEN overrides it."""
        if token := os.environ.get("BRAINROVER_TOKEN"):
            return token
        token, done = keep_token(self.folder / "token")
        self.repairs += [done] if done else []
        return token

    def mend_state(self) -> None:
        """For a robot that is starting: go back to the shipped model if active.json is damaged."""
        try:
            self._read_state()
        except _DamagedState as error:
            if not isinstance(error.__cause__, PermissionError):
                self.repairs.append(set_aside(self._active_path, _STARTED_ANEW))
        except InputError:
            pass  # a newer version, which is whole

    def wearers(self) -> list[str]:
        return sorted(unquote(path.name) for path in (self.folder / "wearers").glob("*/"))

    def spelling(self, name: str) -> str:
        """The known wearer whom this name means, whatever its case; or else the name itself."""
        known = self.wearers()
        alike = (wearer for wearer in known if folded(wearer) == folded(name))
        return name if name in known else next(alike, name)

    def wearer_folder(self, wearer: str) -> Path:
        return self.folder / "wearers" / escape(wearer)

    def forget_if_empty(self, wearer: str) -> None:
        folder = self.wearer_folder(wearer)
        if all(path.is_dir() or path.name in (_CHOICE, ORDER) for path in folder.rglob("*")):
            shutil.rmtree(folder, ignore_errors=True)

    def items(self, kind: Kind, wearer: str | None = None) -> list[Item]:
        """One wearer's models or recordings, or everyone's. Newest first."""
        owners = {
            path: name
            for name in (self.wearers() if wearer is None else [wearer])
            for path in self._folder(kind, name).glob(f"*{SUFFIXES[kind]}")
        }
        return [
            Item(owners[path], unquote(path.name), path, stat.st_size, stat.st_mtime_ns)
            for path in newest_first(owners)
            for stat in [path.stat()]
        ]

    def path(self, kind: Kind, wearer: str, name: str) -> Path:
        return self._folder(kind, wearer) / escape(name)

    def find(self, kind: Kind, wearer: str, name: str) -> Path:
        path = self.path(kind, wearer, name)
        if path.suffix != SUFFIXES[kind] or not path.is_file():
            raise InputError(f"{wearer!r} has no {name!r} among their {kind}. List them to see.")
        return path

    def model_path(self, active: Active) -> Path:
        if active.model is None:
            return STOCK_ALPHA_MODEL
        return self.find("models", active.wearer, active.model)

    def new_path(self, kind: Kind, wearer: str, name: str) -> Path:
        """A path that nothing has yet, so that saving never overwrites."""
        folder, suffix = self._folder(kind, wearer), SUFFIXES[kind]
        stem = name.removesuffix(suffix)
        escape(stem)
        _make_folder(folder)
        path, copy = folder / escape(f"{stem}{suffix}"), 1
        while path.exists():
            copy += 1
            path = folder / escape(f"{stem}-{copy}{suffix}")
        put_last(path)
        return path

    def add_model(self, wearer: str, name: str, data: bytes) -> str:
        """Keep a bundle that the caller has verified. Returns the name that it got."""
        path = self.new_path("models", wearer, name)
        write_atomic(path, data)
        return unquote(path.name)

    def active(self) -> Active:
        return self._read_state()[0]

    def previous(self) -> Active | None:
        """What was active before the last change."""
        return self._read_state()[1]

    def activate(self, active: Active) -> None:
        """A running robot takes the change up as soon as it is disarmed."""
        if active.model is not None:
            self.find("models", active.wearer, active.model)
        _make_folder(self._folder("models", active.wearer))
        try:
            now, before = self._read_state()
        except _DamagedState:
            now, before = active, None
        self._remember(now)  # an earlier release made that choice without noting it
        self._remember(active)
        self._write_state(active, now if now != active else before)

    def last_choice(self, wearer: str) -> Active | None:
        """What this wearer last had active, if that is known."""
        with suppress(InputError):
            if (active := self.active()).wearer == wearer:
                return active
        return self._remembered(wearer)

    def amend_choices(self, wearer: str, amend: Callable[[Active], Active]) -> None:
        """Follow a change of name: in what is active, what was, and this wearer's last choice."""
        now, before = self._read_state()
        if (choice := self._remembered(wearer)) and amend(choice) != choice:
            self._remember(amend(choice))
        if (amended := (amend(now), before and amend(before))) != (now, before):
            self._write_state(*amended)

    def _remember(self, active: Active) -> None:
        folder = self.wearer_folder(active.wearer)
        if folder.is_dir() and self._remembered(active.wearer) != active:
            choice = {"format_version": FORMAT_VERSION, "model": active.model}
            write_atomic(folder / _CHOICE, json.dumps(choice).encode())

    def _remembered(self, wearer: str) -> Active | None:
        try:
            model = json.loads((self.wearer_folder(wearer) / _CHOICE).read_bytes())["model"]
        except (OSError, LookupError, TypeError, ValueError, RecursionError):
            return None
        return Active(wearer, model) if isinstance(model, str | None) else None

    def _write_state(self, active: Active, before: Active | None) -> None:
        state = {
            "format_version": FORMAT_VERSION,
            "active": asdict(active),
            "previous": before and asdict(before),
        }
        write_atomic(self._active_path, json.dumps(state, indent=1).encode())

    def choose_wearer(self, wearer: str) -> None:
        """Change to a wearer, new or known, and to their newest model."""
        active = Active(wearer)
        models = self.items("models", wearer)
        self.activate(replace(active, model=models[0].name) if models else active)

    def _folder(self, kind: Kind, wearer: str) -> Path:
        return self.wearer_folder(wearer) / kind

    def _read_state(self) -> tuple[Active, Active | None]:
        try:
            state = json.loads(self._active_path.read_bytes())
            if state["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{self._active_path} has format version {state['format_version']}, which is "
                    "newer than this brainrover. Update brainrover."
                )
            return _choice(state["active"]), _choice(state["previous"]) if state[
                "previous"
            ] else None
        except FileNotFoundError:
            return Active(), None
        except (OSError, LookupError, TypeError, ValueError, RecursionError) as error:
            raise _DamagedState(
                f"{self._active_path} cannot be read ({error}). Activate a model to replace it."
            ) from error


class _DamagedState(InputError):
    pass


def _choice(fields: Any) -> Active:
    active = Active(**fields)
    if not (isinstance(active.wearer, str) and isinstance(active.model, str | None)):
        raise TypeError("a name is not text")
    try:
        escape(active.wearer)
    except InputError as error:
        raise ValueError("its wearer has no name") from error
    return active


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make {folder}: {error.strerror}. Choose a data folder that you may write to."
        ) from error
