"""Choosing the key in the wearer's hand, by pressing it."""

import asyncio

from brainrover.config.key import Role
from brainrover.console.actions.base import Action, Caller
from brainrover.core.errors import InputError
from brainrover.service.key_settings import CHOOSE_WITHIN_S, key_settings


class ChooseKey(Action):
    route = "choose_key"
    role: Role = "button"

    async def run(self, caller: Caller) -> None:
        caller.need_idle()
        if (key := caller.service.backend.devices.key) is None:
            raise InputError("A simulated robot takes no key. Choose one on the real robot.")
        choice = await asyncio.to_thread(key.choose, CHOOSE_WITHIN_S)
        config = caller.service.view.setup.config
        await caller.change_settings(key_settings(config, choice, self.role))


class ForgetKey(Action):
    route = "forget_key"

    async def run(self, caller: Caller) -> None:
        await caller.change_settings(key_settings(caller.service.view.setup.config, None, "button"))
