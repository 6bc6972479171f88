"""All that a client can ask for. Each is `POST /api/<name>`, or a socket message of that type."""

import asyncio
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from brainrover.config.file import Changes, config_text, update_config
from brainrover.console.access import Refused
from brainrover.console.driver_lock import DriverLock
from brainrover.console.pictures import current_image
from brainrover.core.errors import InputError
from brainrover.core.messages import Motion
from brainrover.core.recording import find_channels
from brainrover.decoding.model import load_model
from brainrover.loop import requests as ask
from brainrover.plugins.controller import find_controller
from brainrover.service.service import Service
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Active
from brainrover.vision.colours import teach


@dataclass(frozen=True)
class Caller:
    """One client, and the robot that it is talking to."""

    client: object
    service: Service
    driver_lock: DriverLock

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

    async def change_settings(self, changes: Changes) -> None:
        """Settings that the devices refuse are taken back, or the next start would fail."""
        self.need_idle()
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


class Stop(Action):
    model_config = ConfigDict(extra="ignore")  # nothing is a reason to refuse a stop

    async def run(self, caller: Caller) -> None:
        await caller.submit(ask.Stop())


class ArmRobot(Action):
    route = "arm"
    mode: ask.Mode = "eeg"

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Presence(), ask.ArmRobot(self.mode))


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
        if not caller.driver_lock.robot_is_busy or caller.driver_lock.holder == caller.client:
            caller.service.submit(ask.Presence())
        elif caller.driver_lock.holder is None:
            await caller.drive(ask.Presence())


class Flash(Action):
    number: int
    item: str
    time_s: float

    async def run(self, caller: Caller) -> None:
        if caller.driver_lock.holder == caller.client:
            caller.service.submit(ask.Flash(self.number, self.item, self.time_s))


class Calibrate(Action):
    paradigm: str
    trials: int | None = None

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Presence(), ask.Calibrate(self.paradigm, self.trials))


class Calibration(Action):
    action: Literal["pause", "resume", "end"]

    async def run(self, caller: Caller) -> None:
        await caller.drive(ask.Presence(), ask.SteerCalibration(self.action))


class Impedance(Action):
    on: bool

    async def run(self, caller: Caller) -> None:
        await caller.submit(ask.MeasureImpedance(self.on))


class ChooseWearer(Action):
    route = "wearer"
    name: str

    async def run(self, caller: Caller) -> None:
        caller.need_idle()
        await asyncio.to_thread(caller.service.store.choose_wearer, self.name.strip())
        await caller.take_up_files()


class Activate(Action):
    wearer: str
    model: str | None = None

    async def run(self, caller: Caller) -> None:
        caller.need_idle()
        await asyncio.to_thread(self._activate, caller.service)
        await caller.take_up_files()

    def _activate(self, service: Service) -> None:
        if self.model is not None:
            bundle = load_model(service.store.find("models", self.wearer, self.model))
            channels = service.view.setup.config.eeg.channels
            find_channels(bundle.channels, channels, "The board (see Set-up)")
        service.store.activate(Active(self.wearer, self.model))


class Settings(Action):
    channels: list[str] | None = Field(None, max_length=64)
    mains_hz: int | None = None
    controller: str | None = None
    switch: bool | None = None
    colour: str | None = None

    async def run(self, caller: Caller) -> None:
        if self.controller not in (None, "auto"):
            find_controller(str(self.controller))
        tables = {
            "eeg": {"channels", "mains_hz"},
            "driving": {"controller", "switch"},
            "shared": {"colour"},
        }
        await caller.change_settings(
            {t: self.model_dump(include=keys, exclude_none=True) for t, keys in tables.items()}
        )


class Teach(Action):
    """Learn the colour to fetch from a point of the camera's picture."""

    x: float = Field(ge=0, le=1)
    y: float = Field(ge=0, le=1)

    async def run(self, caller: Caller) -> None:
        image = await current_image(caller.service)
        if image is None:
            raise InputError("The camera gives no picture. Check it, and try again.")
        await caller.change_settings({"shared": teach(image, self.x, self.y)})


class Play(Action):
    """Play the simulated wearer; with no state, let it act by itself."""

    state: str | None = None
    gaze: str | None = None

    async def run(self, caller: Caller) -> None:
        simulation = caller.service.backend.simulation
        if simulation is None:
            raise InputError("This robot is real, so it has no simulated wearer to play.")
        simulation.play(self.state, self.gaze)


ACTIONS = {action.route or action.__name__.lower(): action for action in Action.__subclasses__()}


async def perform(name: str, fields: Any, caller: Caller) -> None:
    """Raises Refused for a senseless request, and InputError for one that the robot refuses."""
    if name not in ACTIONS:
        raise Refused(404, f"There is no action {name!r}. Use one of {', '.join(ACTIONS)}.")
    caller.driver_lock.hear(caller.client)
    try:
        action = ACTIONS[name].model_validate(fields)
    except ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, problem["loc"])) or "the body"
        raise Refused(400, f"{name}: {where}: {problem['msg']}.") from error
    await action.run(caller)
