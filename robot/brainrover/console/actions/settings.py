"""The settings that a wearer may change."""

from pydantic import Field

from brainrover.console.actions.base import Action, Caller
from brainrover.console.pictures import current_image
from brainrover.core.errors import InputError
from brainrover.plugins.controller import find_controller
from brainrover.vision.colours import teach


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
