"""Renaming and deleting wearers, models and recordings. Nothing here overwrites anything."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Literal

from brainrover.core.errors import InputError
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import DEFAULT_WEARER, SUFFIXES, Active, Kind, Store
from brainrover.storage.saving_order import keep_place

_KINDS: dict[str, Kind] = {"model": "models", "recording": "recordings"}
_BIN_VERSION = 1


@dataclass(frozen=True)
class Thing:
    kind: Literal["wearer", "model", "recording"]
    wearer: str
    name: str | None = None  # of a model or recording

    def path(self, store: Store) -> Path:
        if self.kind == "wearer":
            return store.wearer_folder(self.wearer)
        if self.name is None:
            raise InputError(f"Give the name of the {self.kind}.")
        return store.path(_KINDS[self.kind], self.wearer, self.name)

    def find(self, store: Store) -> Path:
        if self.kind != "wearer" and self.name is not None:
            return store.find(_KINDS[self.kind], self.wearer, self.name)
        if not self.path(store).exists():
            raise InputError(f"Nothing is stored for {self.wearer!r}. Choose another wearer.")
        return self.path(store)

    def holds(self, active: Active) -> bool:
        """Whether that choice would be lost with this."""
        named = self.kind == "wearer" or (self.kind == "model" and self.name == active.model)
        return named and self.wearer == active.wearer


def rename(store: Store, thing: Thing, to: str) -> None:
    """Whatever was active or remembered stays so, under its new name."""
    if thing.kind == "wearer" and thing.wearer == store.active().wearer:
        store.activate(store.active())  # the first wearer has no folder until something is kept
    source = thing.find(store)
    if thing.kind == "wearer":
        renamed = replace(thing, wearer=to)
        if (known := store.spelling(to)) != thing.wearer and known in store.wearers():
            raise InputError(f"There is a wearer called {known!r} already. Choose another name.")
    else:
        renamed = replace(thing, name=_file_name(thing, to))
    if renamed == thing:
        return
    _move(source, renamed.path(store), f"The name {to!r} is taken. Choose another.")
    if thing.kind != "wearer":
        keep_place(source, renamed.path(store))

    def follow(active: Active) -> Active:
        model = renamed.name or active.model
        return Active(renamed.wearer, model) if thing.holds(active) else active

    store.amend_choices(renamed.wearer, follow)


def _file_name(thing: Thing, to: str) -> str:
    """A recording keeps its first word, which tells `retrain` what it is a calibration of."""
    suffix = SUFFIXES[_KINDS[thing.kind]]
    if not (stem := to.removesuffix(suffix).strip()):
        raise InputError("A name cannot be empty. Type some text.")
    paradigm, dash, _ = (thing.name or "").partition("-")
    if thing.kind == "recording" and dash:
        stem = f"{paradigm}-{stem.removeprefix(f'{paradigm}-')}"
    return stem + suffix


@dataclass(frozen=True)
class Deleted:
    number: int
    thing: Thing
    active: Active | None  # what was active, if that went with it


class Bin:
    """What was deleted waits in `deleted/NUMBER`, until it is restored or erased."""

    def __init__(self, store: Store) -> None:
        self._store, self._folder = store, store.folder / "deleted"

    def contents(self) -> list[Deleted]:
        """Newest first."""
        found = []
        for content in self._folder.glob("*/content"):
            with suppress(OSError, ValueError, LookupError, TypeError):
                note = json.loads(content.with_name("note.json").read_bytes())
                active = note["active"] and Active(**note["active"])
                found.append(Deleted(int(content.parent.name), Thing(**note["thing"]), active))
        return sorted(found, key=lambda deleted: -deleted.number)

    def put(self, thing: Thing) -> None:
        """The shipped model takes an active model's place, and the first wearer a wearer's."""
        store = self._store
        source, active = thing.find(store), store.active()
        numbers = [int(path.name) for path in self._folder.glob("*") if path.name.isdecimal()]
        place = self._folder / str(max(numbers, default=0) + 1)
        note = {
            "format_version": _BIN_VERSION,
            "thing": asdict(thing),
            "active": asdict(active) if thing.holds(active) else None,
        }
        with _explained(place):
            place.mkdir(mode=0o700, parents=True)
        write_atomic(place / "note.json", json.dumps(note).encode())
        _move(source, place / "content")
        instead = self._instead_of(thing)
        store.amend_choices(thing.wearer, lambda was: instead if thing.holds(was) else was)

    def restore(self, number: int) -> None:
        """It is active again if it was, unless another choice has been made since."""
        deleted, store = self._find(number), self._store
        thing, target = deleted.thing, deleted.thing.path(store)
        taken = f"The name {thing.name or thing.wearer!r} is in use. Rename that one first."
        if thing.kind == "wearer":
            store.forget_if_empty(thing.wearer)  # such as one made by choosing the name again
        _move(self._folder / str(number) / "content", target, taken)
        shutil.rmtree(self._folder / str(number), ignore_errors=True)
        if deleted.active and store.active() == self._instead_of(thing):
            store.activate(deleted.active)

    def erase(self, number: int) -> None:
        place = self._folder / str(self._find(number).number)
        with _explained(place):
            shutil.rmtree(place)

    def _instead_of(self, thing: Thing) -> Active:
        if thing.kind != "wearer" or thing.wearer == DEFAULT_WEARER:
            return Active(thing.wearer)
        return self._store.last_choice(DEFAULT_WEARER) or Active()

    def _find(self, number: int) -> Deleted:
        for deleted in self.contents():
            if deleted.number == number:
                return deleted
        raise InputError("That has been restored or erased already.")


def _move(source: Path, target: Path, taken: str = "") -> None:
    if target.exists() and not target.samefile(source):  # some disks ignore the case of a name
        raise InputError(taken)
    with _explained(target):
        target.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        source.rename(target)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot change {path}: {error.strerror}. Check that the disk is writable and not full."
        ) from error
