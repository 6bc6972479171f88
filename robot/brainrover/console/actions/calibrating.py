"""Checking the electrodes, and calibrating."""

from typing import Literal

from brainrover.console.actions.base import Action, Caller
from brainrover.loop import requests as ask
from brainrover.plugins.paradigm import find_paradigm


class Calibrate(Action):
    paradigm: str
    trials: int | None = None
    choices: dict[str, float] | None = None

    async def run(self, caller: Caller) -> None:
        find_paradigm(self.paradigm).calibration.need_enough(self.trials)
        await caller.drive(ask.Presence(), ask.Calibrate(self.paradigm, self.trials, self.choices))


class Calibration(Action):
    action: Literal["pause", "resume", "end"]

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Presence(), ask.SteerCalibration(self.action))


class Impedance(Action):
    on: bool

    async def run(self, caller: Caller) -> None:
        await caller.submit(ask.MeasureImpedance(self.on))
