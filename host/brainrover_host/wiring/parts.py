"""Which part goes to which pin."""

from dataclasses import dataclass

from brainrover.config import Config
from brainrover.config.drivers import DRIVERS
from brainrover.hardware.wiring import GUARDS

# The place on the Pi's 40-pin header of GPIO 0, 1, 2 and so on.
HEADER = [27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15]
HEADER += [16, 18, 22, 37, 13]
_SIDES = ("left", "right")


@dataclass(frozen=True)
class Wire:
    pin: str  # on the board
    terminal: str  # on the part
    setting: str
    via: str = ""


@dataclass(frozen=True)
class Part:
    name: str
    wires: tuple[Wire, ...]
    notes: tuple[str, ...]  # its other connections


def boards(config: Config) -> dict[str, list[Part]]:
    arduino = {"uno": "Arduino UNO", "nano": "Arduino Nano"}[config.motors.board]
    return {"Raspberry Pi": _on_pi(config), arduino: _on_arduino(config)}


def table(config: Config) -> str:
    """In Markdown, with its columns lined up."""
    rows = [("Board", "Pin", "Goes to", "Through", "Setting")]
    rows += [
        (board, wire.pin, f"{part.name}, {wire.terminal}", wire.via, f"`{wire.setting}`")
        for board, parts in boards(config).items()
        for part in parts
        for wire in part.wires
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [" | ".join(map(str.ljust, row, widths)) for row in rows]
    lines.insert(1, " | ".join("-" * width for width in widths))
    return "".join(f"| {line} |\n" for line in lines)


def _on_pi(config: Config) -> list[Part]:
    def wire(setting: str, terminal: str, via: str = "") -> Wire:
        section, key = setting.split(".")
        gpio = getattr(getattr(config, section), key)
        return Wire(f"GPIO {gpio} (pin {HEADER[gpio]})", terminal, setting, via)

    parts = []
    for side in config.sonars.fitted:
        echo = wire(f"sonars.{side}_echo_pin", "Echo", "divider")
        wires = wire(f"sonars.{side}_trigger_pin", "Trig"), echo
        parts += [
            Part(
                f"{side.title()} HC-SR04", wires, ("VCC: the Pi's 5 V (pin 2 or 4)", "GND: ground")
            )
        ]
    for joint in ("shoulder", "elbow", "gripper") if config.arm.enabled else ():
        signal = wire(f"arm.{joint}_pin", "signal")
        parts += [
            Part(f"{joint.title()} servo", (signal,), ("+: servo supply, 5 to 6 V; −: ground",))
        ]
    parts += [Part("Button", (wire("button.pin", "one leg"),), ("Other leg: ground",))]
    if config.sounds.output in ("passive", "active"):
        parts += [Part("Buzzer", (wire("sounds.pin", "+", "330 Ω"),), ("−: ground",))]
    return parts


def _on_arduino(config: Config) -> list[Part]:
    pins, driver = config.arduino_pins, DRIVERS[config.motors.driver]
    inputs = [
        (f"motors.{side}_{role}_pin", terminals[at])
        for at, side in enumerate(_SIDES)
        for role, terminals in driver.inputs.items()
    ]
    parts = [Part(driver.title, tuple(Wire(pins[k], name, k) for k, name in inputs), driver.notes)]

    def add(name: str, key: str, terminal: str, *notes: str, via: str = "") -> None:
        if key in pins:
            parts.append(Part(name.capitalize(), (Wire(pins[key], terminal, key, via),), notes))

    optional = "" if config.motors.encoder_ticks_per_m else "Optional. "
    for side in _SIDES:
        add(
            f"{side} encoder",
            f"motors.{side}_encoder_pin",
            "out",
            f"{optional}The Arduino's 5 V, and ground",
        )
    for name, key in GUARDS.items():
        if key.startswith("bumpers"):
            add(name, key, "NC", "COM: ground; NO: nothing")
        else:
            add(
                name,
                key,
                "OUT",
                "VCC: the Arduino's 5 V; GND: ground",
                "4.7 kΩ from the Arduino's pin to its 5 V",
            )
    upper = f"{10 * (config.battery.divider - 1):.3g} kΩ"
    add(
        "motor battery",
        "battery.pin",
        "+",
        "Take + from after the switch",
        "10 kΩ from the Arduino's pin to ground",
        via=upper,
    )
    return parts
