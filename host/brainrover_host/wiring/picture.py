"""The wiring picture, as SVG."""

from html import escape

from brainrover.config import Config
from brainrover_host.wiring.parts import Part, boards

_ROW, _LEFT, _MIDDLE, _RIGHT, _END = 24, 250, 440, 640, 980
_INK, _SIGNAL = "#1a1a1a", "#1559b7"


def _text(x: int, y: int, words: str, anchor: str = "start", bold: bool = False) -> str:
    weight = ' font-weight="bold"' * bold
    words = escape(words, quote=False)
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
        for row, words in enumerate(part.notes):
            shapes += [_text(_RIGHT + 12, y + 16 + row * _ROW, words)]
        y += max(rows, len(part.notes)) * _ROW + 18
    outline = [_box(20, top, _LEFT - 20, y - top - 10, "#e8f3e8")]
    outline += [
        _text(30, top + 16 + 20 * n, word, bold=True) for n, word in enumerate(name.split())
    ]
    return outline + shapes, y - 10


def _divider(y: int) -> list[str]:
    return [
        _text(20, y - 24, "Each Echo's divider", bold=True),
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
        _text(_RIGHT + 12, y + 24, "Join the Pi's (pin 6), the Arduino's, the"),
        _text(_RIGHT + 12, y + 44, "motor battery's and the servo supply's."),
        _text(_RIGHT + 12, y + 64, "Wire nothing to the EEG board."),
    ]


def picture(config: Config) -> str:
    (pi_name, pi), (uno_name, uno) = boards(config).items()
    above, pi_end = _board(pi_name, pi, 20)
    below, uno_end = _board(uno_name, uno, pi_end + 44)
    usb = [_path(f"M70 {pi_end}v44"), _text(80, pi_end + 22, "USB cable")]
    shapes, height = [*above, *usb, *below, *_divider(uno_end + 60)], uno_end + 160
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_END} {height}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="14" fill="{_INK}">'
    )
    page = f'<rect width="{_END}" height="{height}" fill="white"/>'
    return "\n".join([head, "<title>Wiring of the robot</title>", page, *shapes, "</svg>\n"])
