"""The Arduino's pins, and the settings of the sensors on them. A pin is named as on the board."""

import re
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from brainrover.config.section import Section
from brainrover.storage.shipped import ARDUINO

NONE = "none"
NUMBERS = {f"D{n}": n for n in range(14)} | {f"A{n}": 14 + n for n in range(8)}
"""As the Arduino core counts them."""

_SERIAL = "carries the USB serial line"
_TAKEN = {"D0": _SERIAL, "D1": _SERIAL, "D13": "has the LED, which the bootloader flashes"}
_DIGITAL = (*(f"D{n}" for n in range(2, 13)), *(f"A{n}" for n in range(6)))
_ABLE = {  # by a part of the setting's name
    "pwm": ("has no PWM", ("D3", "D5", "D6", "D9", "D10", "D11")),
    "encoder": ("has no interrupt", ("D2", "D3")),
    "battery": ("is no analogue input", tuple(f"A{n}" for n in range(8))),
}


def pin_name(given: object) -> str:
    """9, "9" and "d9" are all D9."""
    text = str(given).strip().upper()
    names = {str(number): name for name, number in NUMBERS.items()} | {"NONE": NONE}
    if (name := names.get(text, text)) not in (*NUMBERS, NONE):
        raise ValueError('it should be a pin of the Arduino, such as "D9" or "A0"')
    return name


ArduinoPin = Annotated[str, BeforeValidator(pin_name)]


def header_pins(header: str) -> dict[str, str]:
    """The pins that the text of a pins.h names, such as ENA."""
    found = re.findall(r"^constexpr \w+ PIN_(\w+) *= *(A?\d+);", header, re.MULTILINE)
    return {name: pin_name(pin) for name, pin in found}


HEADER = header_pins((ARDUINO / "brainrover_motors/pins.h").read_text("utf-8"))


class BumpersConfig(Section):
    """Bumper switches. Each joins its pin to ground until it is pressed (COM and NC)."""

    left_pin: ArduinoPin = Field(NONE, description='The left bumper, or the only one: say, "D8".')
    right_pin: ArduinoPin = Field(NONE, description='The right bumper: say, "D12".')


class CliffConfig(Section):
    """Infrared sensors that look down. Each holds its pin low while it sees the floor."""

    left_pin: ArduinoPin = Field(NONE, description='The left sensor\'s output: say, "A1".')
    right_pin: ArduinoPin = Field(NONE, description='The right sensor\'s output: say, "A2".')
    ahead_m: float = Field(
        0.07,
        ge=0.03,
        le=0.3,
        description="How far ahead of the wheels they look. The robot goes no faster than lets "
        "it stop in this distance.",
    )

    @property
    def fitted(self) -> bool:
        return (self.left_pin, self.right_pin) != (NONE, NONE)


class BatteryConfig(Section):
    """The motor battery's voltage, through a divider. The defaults suit two lithium cells."""

    pin: ArduinoPin = Field(NONE, description='The middle of the divider: say, "A0".')
    divider: float = Field(
        4.0,
        ge=1,
        le=20,
        description="The battery's voltage over the pin's: 4 for 30 kΩ above 10 kΩ. Adjust it "
        "until the console agrees with a meter.",
    )
    low_v: float = Field(7.0, gt=0, description="Below this, the robot warns.")
    flat_v: float = Field(6.4, gt=0, description="Below this, it stops with a fault.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.flat_v > self.low_v:
            raise ValueError("battery.flat_v is above battery.low_v. Set both for your battery")
        if self.low_v >= 5 * self.divider:
            raise ValueError(
                f"battery.divider lets the Arduino read only {5 * self.divider:g} V, which is not "
                "above battery.low_v. Use a larger upper resistor"
            )
        return self


def check_pins(pins: Mapping[str, str], board: str) -> None:
    """Raises ValueError unless each setting has a pin of its own that can do its job."""
    claimed: dict[str, str] = {}
    for key, pin in pins.items():
        lacks, able = next(
            (_ABLE[word] for word in _ABLE if word in key), ("is no digital pin", _DIGITAL)
        )
        able = tuple(name for name in able if board == "nano" or name not in ("A6", "A7"))
        if pin not in able:
            if pin == NONE:
                lacks = "leaves the driver without an input"
            elif pin in ("A6", "A7") and board != "nano":
                lacks = 'only a Nano has (motors.board = "nano")'
            raise ValueError(
                f"{key} is {pin}, which {_TAKEN.get(pin, lacks)}. Use one of {', '.join(able)}"
            )
        if claimed.setdefault(pin, key) != key:
            raise ValueError(f"{claimed[pin]} and {key} are both {pin}. Give each its own pin")
