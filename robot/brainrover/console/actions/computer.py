"""Shutting the Pi down, and its Wi-Fi."""

import asyncio

from brainrover.console.actions.base import Action, Caller
from brainrover.core.errors import InputError
from brainrover.loop.power_button import PowerWish
from brainrover.service.computer import Computer


def _computer(caller: Caller) -> Computer:
    if caller.service.computer is None:
        raise InputError("Only a deployed robot can do that, and this one was started by hand.")
    caller.need_idle()
    return caller.service.computer


class Power(Action):
    action: PowerWish

    async def run(self, caller: Caller) -> None:
        async with caller.files_lock:
            _computer(caller).power(self.action)


class WifiLook(Action):
    route = "wifi_look"

    async def run(self, caller: Caller) -> None:
        if not (computer := _computer(caller)).status.joining:
            await asyncio.wrap_future(computer.look())


class WifiJoin(Action):
    route = "wifi_join"
    ssid: str
    password: str = ""

    async def run(self, caller: Caller) -> None:
        _computer(caller).join(self.ssid, self.password)
