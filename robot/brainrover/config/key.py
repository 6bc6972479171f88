"""Settings of the key in the wearer's hand."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from brainrover.config.section import Section
from brainrover.core.devices import KeyChoice

Role = Literal["button", "switch"]


class KeyConfig(Section):
    """A Bluetooth or USB key. Choose it by pressing it, in the console or `doctor --key`."""

    device: str = Field("", max_length=255, description="Its name in Linux; empty for no key.")
    address: str = Field(
        "", max_length=255, description="Tells it from others of that name; empty for any."
    )
    codes: tuple[Annotated[int, Field(ge=1, le=0x2FF)], ...] = Field(
        (), max_length=8, description="The key codes that it sends, as `evtest` shows them."
    )
    role: Role = Field(
        "button", description="It acts as the robot's button, or as the switch that drives."
    )

    @model_validator(mode="after")
    def _has_codes(self) -> Self:
        if self.device and not self.codes:
            raise ValueError("it names a device and no codes: choose the key again by pressing it")
        return self

    @property
    def choice(self) -> KeyChoice | None:
        return KeyChoice(self.device, self.address, self.codes) if self.device else None

    @property
    def is_switch(self) -> bool:
        return bool(self.device) and self.role == "switch"
