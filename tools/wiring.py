"""Make docs/wiring.svg, and the pin table in docs/building.md, from the default settings."""

import re
from dataclasses import dataclass
from pathlib import Path

from gpiozero.pins.mock import MockFactory

from brainrover.config import Config
from brainrover.core.messages import SIDES
from brainrover.hardware.servo_arm import JOINTS
from brainrover.hardware.sketch import sketch_constants

DOCS = Path(__file__).resolve().parents[1] / "docs"
_TABLE = re.compile(r"(<!-- made by tools/wiring.py -->\n).*?(<!-- end -->)", re.DOTALL)
_ROW, _LEFT, _MIDDLE, _RIGHT, _END = 24, 250, 440, 640, 960
_INK, _SIGNAL = "#1a1a1a", "#1559b7"


@dataclass(frozen=True)
class Wire:
    pin: str  # on the board
    terminal: str  # on the part
    via: str = ""
    setting: str = ""


@dataclass(frozen=True)
class Part:
    name: str
    wires: tuple[Wire, ...]
    power: tuple[str, ...] = ()  # its other connections


def pi_parts(config: Config) -> list[Part]:
    header = MockFactory().board_info.headers["J8"].pins.values()
    numbers = {pin.name: pin.number for pin in header}

    def wire(setting: str, terminal: str, via: str = "") -> Wire:
        table, key = setting.split(".")
        gpio = getattr(getattr(config, table), key)
        return Wire(f"GPIO {gpio} (pin {numbers[f'GPIO{gpio}']})", terminal, via, setting)

    parts = [
        Part(
            f"{side.title()} HC-SR04",
            (
                wire(f"sonars.{side}_trigger_pin", "Trig"),
                wire(f"sonars.{side}_echo_pin", "Echo", "divider"),
            ),
            ("VCC: the Pi's 5 V (pin 2 or 4)", "GND: ground"),
        )
        for side in SIDES
    ]
    for joint in JOINTS:
        signal = wire(f"arm.{joint}_pin", "signal")
        parts += [
            Part(f"{joint.title()} servo", (signal,), ("+: servo supply, 5 to 6 V; −: ground",))
        ]
    return [
        *parts,
        Part("Button", (wire("button.pin", "one leg"),), ("Other leg: ground",)),
        Part("Buzzer", (wire("sounds.pin", "+", "330 Ω"),), ("−: ground",)),
    ]


def uno_parts() -> list[Part]:
    pins = sketch_constants()
    inputs = ("ENA", "IN1", "IN2", "ENB", "IN3", "IN4")
    bridge = Part(
        "L298N",
        tuple(Wire(f"D{pins[f'PIN_{name}']}", name) for name in inputs),
        (
            "OUT1, OUT2: left motor",
            "OUT3, OUT4: right motor",
            "+12V: motor battery, by fuse and switch",
            "GND: ground; +5V: nothing",
            "ENA, ENB: jumpers off, and",
            "10 kΩ from each to ground",
        ),
    )
    encoders = [
        Part(
            f"{side.title()} encoder",
            (Wire(f"D{pins[f'PIN_{side.upper()}_ENCODER']}", "out"),),
            ("Optional. The UNO's 5 V, and ground",),
        )
        for side in ("left", "right")
    ]
    return [bridge, *encoders]


def boards() -> dict[str, list[Part]]:
    return {"Raspberry Pi": pi_parts(Config()), "Arduino UNO": uno_parts()}


def table() -> str:
    rows = ["| Board | Pin | Goes to | Through | Setting |", "|---|---|---|---|---|"]
    for board, parts in boards().items():
        for part in parts:
            for wire in part.wires:
                setting = f"`{wire.setting}`" if wire.setting else "in `pins.h`"
                cells = board, wire.pin, f"{part.name}, {wire.terminal}", wire.via, setting
                rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows) + "\n"


def _text(x: int, y: int, words: str, anchor: str = "start", bold: bool = False) -> str:
    weight = ' font-weight="bold"' * bold
    return f'<text x="{x}" y="{y + 5}" text-anchor="{anchor}"{weight}>{words}</text>'


def _box(x: int, y: int, width: int, height: int, fill: str = "white") -> str:
    size = f'width="{width}" height="{height}"'
    return f'<rect x="{x}" y="{y}" {size} rx="4" fill="{fill}" stroke="{_INK}"/>'


def _path(steps: str, colour: str = _INK) -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="2"/>'


def _board(name: str, parts: list[Part], top: int) -> tuple[list[str], int]:
    shapes, y = [], top
    for part in parts:
        rows = len(part.wires)
        shapes += [_box(_MIDDLE, y, _RIGHT - _MIDDLE, rows * _ROW + 8, "#f3f3f3")]
        shapes += [_text(_RIGHT - 8, y + 16, part.name, "end", bold=True)]
        for row, wire in enumerate(part.wires):
            at = y + 16 + row * _ROW
            shapes += [_path(f"M{_LEFT} {at}H{_MIDDLE}", _SIGNAL)]
            shapes += [_text(_LEFT - 8, at, wire.pin, "end"), _text(_MIDDLE + 8, at, wire.terminal)]
            if wire.via:
                shapes += [
                    _box(310, at - 10, 70, 20, "#fff3c4"),
                    _text(345, at, wire.via, "middle"),
                ]
        for row, words in enumerate(part.power):
            shapes += [_text(_RIGHT + 12, y + 16 + row * _ROW, words)]
        y += rows * _ROW + 18
    outline = [_box(20, top, _LEFT - 20, y - top - 10, "#e8f3e8")]
    outline += [
        _text(30, top + 16 + 20 * n, word, bold=True) for n, word in enumerate(name.split())
    ]
    return outline + shapes, y - 10


def _divider(y: int) -> list[str]:
    return [
        _text(20, y, "Each divider", bold=True),
        _text(_LEFT - 8, y, "GPIO, 3.3 V", "end"),
        _text(_MIDDLE + 8, y, "Echo, 5 V"),
        _path(f"M{_LEFT} {y}H{_MIDDLE}M290 {y}v70", _SIGNAL),
        _path(f"M276 {y + 70}h28M281 {y + 75}h18M286 {y + 80}h8"),
        f'<circle cx="290" cy="{y}" r="4" fill="{_SIGNAL}"/>',
        _box(340, y - 10, 60, 20, "#fff3c4"),
        _text(370, y, "1 kΩ", "middle"),
        _box(280, y + 16, 20, 40, "#fff3c4"),
        _text(308, y + 36, "2 kΩ"),
        _text(_RIGHT + 12, y, "One ground", bold=True),
        _text(_RIGHT + 12, y + 24, "Join the Pi's (pin 6), the UNO's, the"),
        _text(_RIGHT + 12, y + 44, "motor battery's and the servo supply's."),
        _text(_RIGHT + 12, y + 64, "Wire nothing to the Ganglion."),
    ]


def diagram() -> str:
    (pi_name, pi), (uno_name, uno) = boards().items()
    above, pi_end = _board(pi_name, pi, 20)
    below, uno_end = _board(uno_name, uno, pi_end + 44)
    usb = [_path(f"M70 {pi_end}v44"), _text(80, pi_end + 22, "USB cable")]
    shapes, height = [*above, *usb, *below, *_divider(uno_end + 40)], uno_end + 140
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_END} {height}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="14" fill="{_INK}">'
    )
    page = f'<rect width="{_END}" height="{height}" fill="white"/>'
    return "\n".join([head, "<title>Wiring of the robot</title>", page, *shapes, "</svg>\n"])


def files() -> dict[Path, str]:
    """What each file should hold."""
    guide = DOCS / "building.md"
    text = _TABLE.sub(lambda match: match[1] + table() + match[2], guide.read_text("utf-8"))
    return {guide: text, DOCS / "wiring.svg": diagram()}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8")
