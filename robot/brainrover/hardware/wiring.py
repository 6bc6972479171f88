"""The sketch's table of pins (wiring.h), made from the settings and written into a built sketch."""

from zlib import crc32

from brainrover.config import Config
from brainrover.config.arduino import NUMBERS
from brainrover.config.drivers import DRIVERS
from brainrover.core.errors import BrainroverError

NO_PIN = 255
GUARDS = {  # in the order of their bits in a Sensors frame
    "left bumper": "bumpers.left_pin",
    "right bumper": "bumpers.right_pin",
    "left cliff sensor": "cliff.left_pin",
    "right cliff sensor": "cliff.right_pin",
}
_MARK = b"#WIRING#"
_DATA, _END, _LINE_BYTES = 0, 1, 16  # of Intel hex


def table(config: Config) -> bytes:
    driver, pins = DRIVERS[config.motors.driver], config.arduino_pins
    roles = [*driver.inputs, "unused"][:3]
    keys = [f"motors.{side}_{role}_pin" for side in ("left", "right") for role in roles]
    keys += ["motors.left_encoder_pin", "motors.right_encoder_pin", *GUARDS.values(), "battery.pin"]
    return bytes([driver.bridge, *(NUMBERS[pins[key]] if key in pins else NO_PIN for key in keys)])


def checksum(config: Config) -> int:
    """What a sketch that is made for this wiring says in its Greeting."""
    return crc32(table(config))


def guards(config: Config) -> list[str]:
    """The bumpers and cliff sensors that are fitted."""
    return [name for name, key in GUARDS.items() if key in config.arduino_pins]


def rewire(intel_hex: bytes, config: Config) -> bytes:
    """The same program, with this robot's table."""
    flash, new = _read_hex(intel_hex), table(config)
    if flash.count(_MARK) != 1:
        raise BrainroverError("The built sketch has no table of pins. Restore its wiring.h.")
    at = flash.index(_MARK) + len(_MARK)
    flash[at : at + len(new)] = new
    starts = range(0, len(flash), _LINE_BYTES)
    lines = [_record(start, _DATA, flash[start : start + _LINE_BYTES]) for start in starts]
    return b"".join([*lines, _record(0, _END, bytearray())])


def _read_hex(text: bytes) -> bytearray:
    flash = bytearray()
    for line in text.decode("ascii", "replace").split():
        try:
            record = bytes.fromhex(line.removeprefix(":"))
        except ValueError:
            record = b""
        if len(record) < 5 or sum(record) % 256:
            raise BrainroverError("The built sketch is damaged. Deploy again.")
        if record[3] == _DATA:
            at = int.from_bytes(record[1:3])
            flash = flash.ljust(at, b"\xff")
            flash[at : at + record[0]] = record[4:-1]
    return flash


def _record(address: int, kind: int, data: bytearray) -> bytes:
    body = bytes([len(data), *address.to_bytes(2), kind, *data])
    return f":{body.hex()}{-sum(body) % 256:02x}\n".upper().encode()
