"""What the installer needs to know of robot.toml, and replacing that file."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from brainrover.admin import releases
from brainrover.admin.live import read_config
from brainrover.admin.reply import Reply
from brainrover.config import Config
from brainrover.config.arduino import header_pins
from brainrover.config.file import config_text, default_toml, parse_config, update_config
from brainrover.core.errors import InputError
from brainrover.plugins.controller import find_controller, starting_controller
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Store
from brainrover.storage.hotspot import make_hotspot

_WIRING = {"motors.board", "motors.driver", "sonars.fitted"}  # and every pin
_SHIPPED_HEADER = {  # each name in pins.h, its setting, and its pin before anyone edits the file
    "ENA": ("left_pwm_pin", "D9"),
    "IN1": ("left_in1_pin", "D4"),
    "IN2": ("left_in2_pin", "D5"),
    "ENB": ("right_pwm_pin", "D10"),
    "IN3": ("right_in1_pin", "D6"),
    "IN4": ("right_in2_pin", "D7"),
    "LEFT_ENCODER": ("left_encoder_pin", "D2"),
    "RIGHT_ENCODER": ("right_encoder_pin", "D3"),
}


def wiring(store: Store) -> Reply:
    return Reply(dict(wiring_of(read_config(store))))


def servo_pins(store: Store) -> Reply:
    arm = read_config(store).arm
    return Reply({"pins": [arm.shoulder_pin, arm.elbow_pin, arm.gripper_pin] * arm.enabled})


def hotspot(store: Store) -> Reply:
    return Reply(make_hotspot(store)._asdict() if read_config(store).wifi.hotspot else {})


def wiring_of(config: Config) -> dict[str, str]:
    """All the settings that go into the sketch."""
    return {"motors.driver": config.motors.driver} | config.arduino_pins


def header_of(release: Path) -> dict[str, str]:
    """The pins in a release's pins.h, by setting."""
    header = release / "brainrover/_data/arduino/brainrover_motors/pins.h"
    pins = header_pins(header.read_text("utf-8"))
    return {f"motors.{key}": pins[n] for n, (key, _) in _SHIPPED_HEADER.items() if n in pins}


def check_names(config: Config) -> None:
    """The controller and the board, which the settings' own checks take on trust."""
    from brainrover.eeg.sources import BOARDS

    if config.driving.controller != "auto":
        find_controller(config.driving.controller)
    family, slash, _ = config.eeg.board.partition("/")
    BOARDS.find(f"{family}/NAME" if slash else family, where=" (eeg.board)")


def check_edited_pins(config: Config) -> None:
    """The running release may be wired by an edit to pins.h, which an update must not undo."""
    running = releases.current()
    edited = header_of(running) if running else {}
    for key, shipped in _SHIPPED_HEADER.values():
        was, unset = edited.get(f"motors.{key}", shipped), key not in config.motors.model_fields_set
        if unset and was != shipped == config.motors.pins().get(key):
            raise InputError(
                f"The robot's release has an edited pins.h, in which motors.{key} is {was}. This "
                f"release would use {shipped}. Nothing has changed. Set motors.{key} to the pin "
                "that is wired, and likewise any other pin that you moved."
            )


def start_settings(store: Store) -> None:
    """A new robot's."""
    write_atomic(store.config_path, default_toml().encode())
    update_config(store.config_path, {"driving": {"controller": starting_controller()}})


def is_untouched(store: Store) -> bool:
    """Whether robot.toml says no more than a new robot's does."""
    try:
        config = read_config(store)
    except InputError:
        return False
    new = Config.model_validate({"driving": {"controller": starting_controller()}})
    return config.model_dump() in (Config().model_dump(), new.model_dump())


def replace_settings(store: Store, data: bytes) -> Reply:
    """The earlier file stays beside it, as robot.toml.before."""
    check_names(parse_config(data.decode(), "The settings file"))
    if not store.config_path.exists():
        start_settings(store)
    with suppress(InputError):  # the robot's own may be the very slip that is being mended
        data = _with_the_rest(data.decode(), config_text(store.config_path)).encode()
    path = store.config_path
    if path.read_bytes() == data:
        return Reply({"changed": False})
    write_atomic(_before(store), path.read_bytes())
    write_atomic(path, data)
    return Reply({"changed": True})


def _with_the_rest(given: str, own: str) -> str:
    """The wiring is just as given. Other settings, such as calibrated ones, stay unless given."""
    document: Any = tomlkit.parse(given)
    kept = parse_config(own, "robot.toml").model_dump(mode="json", exclude_unset=True)
    for table, values in kept.items():
        for key, value in values.items() if isinstance(values, dict) else ():
            if not key.endswith("pin") and f"{table}.{key}" not in _WIRING:
                document.setdefault(table, {}).setdefault(key, value)
    check_names(parse_config(text := tomlkit.dumps(document), "robot.toml"))
    return text


def undo_settings(store: Store) -> Reply:
    if _before(store).exists():
        _before(store).replace(store.config_path)
    return Reply()


def _before(store: Store) -> Path:
    return store.config_path.with_suffix(".toml.before")
