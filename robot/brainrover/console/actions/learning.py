"""Practice, and training."""

import asyncio
from typing import Any, Literal

from pydantic import Field

from brainrover.console.actions.base import Action, Caller
from brainrover.loop import requests as ask
from brainrover.plugins.paradigm import find_paradigm
from brainrover.service.practising import add_to_training_data, history, paradigm_of
from brainrover.service.service import Service
from brainrover.service.training import Job


class Practise(Action):
    exercise: str | None = None
    trials: int | None = None

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Presence(), ask.Practise(self.exercise, self.trials))


class AddPractice(Action):
    """Add a practice session of the active wearer to their training data, and train on it all."""

    route = "add_practice"
    number: int = Field(ge=1, le=10**9)

    async def run(self, caller: Caller) -> None:
        async with caller.changing_files():
            store, setup = caller.service.store, caller.service.view.setup
            paradigm, path = await asyncio.to_thread(
                add_to_training_data, store, setup.active, self.number
            )
        await _train(caller, Job(paradigm, setup.active.wearer, path, setup.config.eeg.mains_hz))


class Train(Action):
    """Train on a stored recording."""

    wearer: str
    recording: str
    paradigm: str | None = None

    async def run(self, caller: Caller) -> None:
        caller.need_idle()
        store, mains_hz = caller.service.store, caller.service.view.setup.config.eeg.mains_hz
        path = await asyncio.to_thread(store.find, "recordings", self.wearer, self.recording)
        paradigm = self.paradigm or await asyncio.to_thread(paradigm_of, path)
        find_paradigm(paradigm)
        await _train(caller, Job(paradigm, self.wearer, path, mains_hz))


class Training(Action):
    action: Literal["cancel"]

    async def run(self, caller: Caller) -> None:
        caller.service.background.training.cancel()


async def sessions(service: Service, wearer: str | None) -> dict[str, Any]:
    wearer = service.view.setup.active.wearer if wearer is None else wearer
    found = await asyncio.wrap_future(service.background.run(history, service.store, wearer))
    return {"wearer": wearer, "sessions": found}


async def _train(caller: Caller, job: Job) -> None:
    caller.service.background.training.add(job)
    await asyncio.wrap_future(caller.service.settled())
