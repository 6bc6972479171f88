"""Wearers, and their models and recordings."""

import asyncio
from contextlib import suppress
from typing import Literal

from brainrover.console.actions.base import Action, Caller
from brainrover.core.errors import InputError
from brainrover.core.recording import find_channels
from brainrover.decoding.model import load_model, read_model
from brainrover.service.service import Service
from brainrover.storage import housekeeping
from brainrover.storage.data_folder import Active, Store
from brainrover.storage.housekeeping import Bin, Thing


class ChooseWearer(Action):
    route = "wearer"
    name: str
    restore: bool = False

    async def run(self, caller: Caller) -> None:
        async with caller.changing_files():
            await asyncio.to_thread(self._choose, caller.service.store)

    def _choose(self, store: Store) -> None:
        wearer = store.spelling(self.name.strip())
        if self.restore:
            store.activate(_own_choice(store, wearer))
        else:
            store.choose_wearer(wearer)


def _own_choice(store: Store, wearer: str) -> Active:
    """What they last had active. Failing that, their newest model that is whole and usable."""
    if choice := store.last_choice(wearer):
        with suppress(InputError):
            read_model(store.model_path(choice))
            return choice
    for item in store.items("models", wearer):
        with suppress(InputError):
            verdict = read_model(item.path).verdict
            if verdict is None or verdict.usable:
                return Active(wearer, item.name)
    return Active(wearer)


class Activate(Action):
    wearer: str
    model: str | None = None

    async def run(self, caller: Caller) -> None:
        async with caller.changing_files():
            await asyncio.to_thread(self._activate, caller.service)

    def _activate(self, service: Service) -> None:
        wearer = service.store.spelling(self.wearer)
        if self.model is not None:
            bundle = load_model(service.store.find("models", wearer, self.model))
            channels = service.backend.devices.eeg.channels
            find_channels(bundle.channels, channels, "The board (see Set-up)")
        service.store.activate(Active(wearer, self.model))


class Rename(Action):
    kind: Literal["wearer", "model", "recording"]
    wearer: str
    name: str | None = None
    to: str

    async def run(self, caller: Caller) -> None:
        thing, store = Thing(self.kind, self.wearer, self.name), caller.service.store
        async with caller.changing_files():
            await asyncio.to_thread(housekeeping.rename, store, thing, self.to.strip())


class Delete(Action):
    kind: Literal["wearer", "model", "recording"]
    wearer: str
    name: str | None = None

    async def run(self, caller: Caller) -> None:
        thing = Thing(self.kind, self.wearer, self.name)
        async with caller.changing_files():
            await asyncio.to_thread(Bin(caller.service.store).put, thing)


class Undelete(Action):
    number: int

    async def run(self, caller: Caller) -> None:
        async with caller.changing_files():
            await asyncio.to_thread(Bin(caller.service.store).restore, self.number)


class Erase(Action):
    number: int

    async def run(self, caller: Caller) -> None:
        async with caller.changing_files():
            await asyncio.to_thread(Bin(caller.service.store).erase, self.number)
