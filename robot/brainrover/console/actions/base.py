"""What every action is made of."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import ClassVar

from pydantic import BaseModel, ConfigDict

from brainrover.config.file import Changes, config_text, update_config
from brainrover.console.driver_lock import DriverLock
from brainrover.core.errors import InputError
from brainrover.loop import requests as ask
from brainrover.service.service import Service
from brainrover.storage.atomic import write_atomic


@dataclass(frozen=True)
class Caller:
    """One client, and the robot that it is talking to."""

    client: object
    service: Service
    driver_lock: DriverLock
    files_lock: asyncio.Lock

    async def submit(self, *requests: ask.Request) -> None:
        futures = [self.service.submit(request) for request in requests]
        await asyncio.gather(*map(asyncio.wrap_future, futures))
        await asyncio.wrap_future(self.service.settled())

    async def drive(self, *requests: ask.Request) -> None:
        async with self.driver_lock.taken_by(self.client):
            await self.submit(*requests)

    def need_idle(self) -> None:
        if self.driver_lock.robot_is_busy:
            raise InputError("The robot is armed or calibrating. Stop it first.")

    @asynccontextmanager
    async def changing_files(self) -> AsyncIterator[None]:
        """For a change to the data folder: one at a time, while stopped, and then taken up."""
        async with self.files_lock:
            self.need_idle()
            await self.take_up_files()  # a calibration that has just ended is saved first
            yield
            await self.take_up_files()

    async def change_settings(self, changes: Changes) -> None:
        """Settings that the devices refuse are taken back, or the next start would fail."""
        async with self.changing_files():
            path = self.service.config_path
            earlier = await asyncio.to_thread(config_text, path)
            wanted = await asyncio.to_thread(update_config, path, changes)
            await self.take_up_files()
            view = self.service.view
            if view.setup.trouble and not view.pending and view.setup.config != wanted:
                await asyncio.to_thread(write_atomic, path, earlier.encode())
                await self.take_up_files()
                raise InputError(view.setup.trouble)

    async def take_up_files(self) -> None:
        await asyncio.wrap_future(self.service.background.refresh())
        await asyncio.wrap_future(self.service.settled())


class Action(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, str_max_length=200)
    route: ClassVar[str] = ""  # if that is not its own name, in lower case

    async def run(self, caller: Caller) -> None:
        raise NotImplementedError
