"""Stopping, arming and driving, and who it is that drives."""

from typing import Literal

from pydantic import ConfigDict

from brainrover.console.actions.base import Action, Caller
from brainrover.console.driver_lock import TAKEN_OVER, Program
from brainrover.core.errors import InputError
from brainrover.core.messages import Motion
from brainrover.loop import requests as ask

_AWAY = {
    "hidden": "The driver's page was hidden or closed. Keep it in view.",
    "elsewhere": "The driver went to another page of the console. Stay on this one.",
}


class Stop(Action):
    model_config = ConfigDict(extra="ignore")  # nothing is a reason to refuse a stop

    async def run(self, caller: Caller) -> None:
        await caller.submit(ask.Stop())


class ArmRobot(Action):
    route = "arm"
    mode: ask.Mode = "eeg"

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Presence(), ask.ArmRobot(self.mode))


class TakeOver(Action):
    """The robot stops, so that it never moves between one driver and the next."""

    route = "take_over"

    async def run(self, caller: Caller) -> None:
        lock = caller.driver_lock
        if lock.holder in (None, caller.client):
            return
        async with lock.taken_by(caller.client, by_force=True):
            await caller.submit(ask.Stop("One device took over from another.", code=TAKEN_OVER))


class Command(Action):
    command: str

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Command(self.command))


class Hold(Action):
    speed_m_s: float = 0.0
    turn_rad_s: float = 0.0

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Presence(), ask.Hold(Motion(self.speed_m_s, self.turn_rad_s)))


class Frame(Action):
    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.StartFrame())


class Present(Action):
    """This page is in view, and will show cues and flashes."""

    async def run(self, caller: Caller) -> None:
        # While idle too, so that the button can arm a P300 drive. The driver's own is not waited
        # for: a page that closes with a request under way stops even a drive that needs no page.
        lock = caller.driver_lock
        if not lock.robot_is_busy or lock.holder == caller.client:
            caller.service.submit(ask.Presence())
        elif lock.holder is None and caller.service.view.needs_page:
            await caller.drive(ask.Presence())


class Away(Action):
    """This page is out of view. Mere silence would be taken for a lost connection."""

    why: Literal["hidden", "elsewhere"] = "hidden"

    async def run(self, caller: Caller) -> None:
        view, reason = caller.service.view, _AWAY[self.why]
        if caller.driver_lock.holder != caller.client or not view.needs_page:
            return
        if view.status.armed:
            caller.service.submit(ask.Stop(reason, True, "page_silent"))
        else:
            caller.service.submit(ask.SteerCalibration("pause", reason))


class Flash(Action):
    number: int
    item: str
    time_s: float

    async def run(self, caller: Caller) -> None:
        if caller.driver_lock.holder == caller.client:
            caller.service.submit(ask.Flash(self.number, self.item, self.time_s))


class Flicker(Action):
    number: int
    steady_s: float
    frame_hz: float

    async def run(self, caller: Caller) -> None:
        if caller.driver_lock.holder == caller.client:
            caller.service.submit(ask.Flicker(self.number, self.steady_s, self.frame_hz))


class Play(Action):
    """Play the simulated wearer; with no state, let it act by itself."""

    state: str | None = None
    gaze: str | None = None

    async def run(self, caller: Caller) -> None:
        simulation, client = caller.service.backend.simulation, caller.client
        if simulation is None:
            raise InputError("This robot is real, so it has no simulated wearer to play.")
        # A script that gives no name stands in for the wearer's head, whoever holds the console.
        if not isinstance(client, Program) or client.name:
            caller.driver_lock.refuse_a_watcher(client)
        simulation.play(self.state, self.gaze)
