"""Keeping the Arduino's sketch in step with this release and with the wiring in robot.toml."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from brainrover.admin import layout
from brainrover.admin.live import read_config
from brainrover.admin.reply import Reply
from brainrover.config import Config
from brainrover.core.errors import BrainroverError, InputError
from brainrover.hardware import sketch as sketches
from brainrover.hardware import wiring
from brainrover.hardware.ports import find_port
from brainrover.hardware.wire import Greeting
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Store

_GREETS_WITHIN_S = 20
_FLASH_RETRIES = 2
_LEFT_ALONE = (
    "The Arduino's sketch is made for other wiring than the default, so it was left alone. Restore "
    "your backup, or deploy with --settings. If the default is right, set motors.driver to it."
)


def sketch(store: Store) -> Reply:
    """Give the Arduino this release's sketch, if it has another. The service must be stopped."""
    settings = store.config_path.read_bytes() if store.config_path.exists() else b""
    config, version = read_config(store), sketches.sketch_version()
    port, seen = config.motors.port, store.folder / layout.SKETCH_SEEN
    try:
        found = sketches.ask_greeting(port)
    except InputError as error:
        return Reply({"outcome": f"{error} The sketch will be flashed at a later start."})
    if _knows_better(found, config) and not (store.folder / layout.SKETCH_SETTINGS).exists():
        return Reply({"outcome": _LEFT_ALONE})
    outcome = f"The Arduino has sketch {version} already"
    if not sketches.is_wanted(found, config):
        seen.unlink(missing_ok=True)
        built = Path(sys.prefix, layout.SKETCH_HEX)
        with tempfile.TemporaryDirectory() as scratch:
            _flash(built if built.exists() else sketches.build_sketch(Path(scratch)), config)
        if not sketches.is_wanted(sketches.ask_greeting(port, _GREETS_WITHIN_S), config):
            raise BrainroverError(f"The Arduino does not answer as sketch {version} once flashed.")
        outcome = f"Flashed sketch {version}, wired for {config.motors.driver}"
    write_atomic(store.folder / layout.SKETCH_SETTINGS, settings)
    write_atomic(seen, sketches.sketch_name().encode())
    return Reply({"outcome": outcome})


def is_in_doubt(store: Store, motors: dict[str, object]) -> bool:
    """Whether an Arduino is there that may need flashing. `motors` is from the live status."""
    return is_plugged_in(store) and not (
        motors["ready"] and motors.get("sketch") == sketches.sketch_name()
    )


def is_plugged_in(store: Store) -> bool:
    try:
        return Path(find_port(read_config(store).motors.port)).exists()
    except InputError:
        return False


def _knows_better(found: Greeting | None, config: Config) -> bool:
    """A new card's settings say nothing of the wiring, while the Arduino remembers it."""
    default = wiring.checksum(Config())
    unsaid = wiring.checksum(config) == default and "driver" not in config.motors.model_fields_set
    return unsaid and found is not None and found.wiring not in (0, default)


def _flash(hex_file: Path, config: Config) -> None:
    """The bootloader listens for about a second, which a busy Pi can miss."""
    for _ in range(_FLASH_RETRIES):
        with suppress(BrainroverError):
            return sketches.flash(hex_file, config.motors.port, config)
    sketches.flash(hex_file, config.motors.port, config)
