"""What the installer asks of a release. Other releases' installers ask too: keep the answers."""

import pkgutil
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec

import brainrover
from brainrover.admin import flashing, settings
from brainrover.admin.live import live_status, read_config, wait_for, why_busy
from brainrover.admin.reply import Reply
from brainrover.core.errors import BrainroverError, InputError
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.service.training import CHILD
from brainrover.storage.data_folder import Store

_IMPORTED_LATE = ("ai_edge_litert.interpreter", "bleak", "cv2", "gpiozero")
_HEALTHY_TICKS = 400  # 4 s: long enough to open the devices and to hear the Arduino
_HEALTHY_WITHIN_S = 60


def prepare() -> Reply:
    """Import all that the robot uses. As root, that also leaves the bytecode for a quick start."""
    own = [module.name for module in pkgutil.walk_packages(brainrover.__path__, "brainrover.")]
    own.remove("brainrover.decoding.dense_runtime")  # for laptops; a Pi has LiteRT
    for name in own + [name for name in _IMPORTED_LATE if find_spec(name)]:
        import_module(name)
    for name in PARADIGMS:  # the trainers, which run in a process of their own
        with suppress(Exception):  # it can drive without one, and training says what is lacking
            import_module(CHILD).load(name)
    return Reply()


def check(store: Store) -> Reply:
    """Whether this release can use the robot's settings and its active model."""
    from brainrover.decoding.model import load_model

    if not store.config_path.exists():
        settings.start_settings(store)
    settings.check_names(config := read_config(store))
    settings.check_edited_pins(config)
    active = store.active()
    try:
        load_model(store.model_path(active))
    except InputError as error:
        raise InputError(
            f"This release cannot use the active model: {error}\n"
            "Nothing has changed. Choose or push another model first."
        ) from error
    return Reply()


def busy(store: Store) -> Reply:
    return Reply({"busy": why_busy(live_status(store))})


def health(store: Store) -> Reply:
    """The console answers, and the loop keeps turning. Devices may be missing."""
    first = wait_for(store, lambda live: True, _HEALTHY_WITHIN_S)
    if first is None:
        raise BrainroverError("The console does not answer.")
    goal = first["ticks"] + _HEALTHY_TICKS
    last = wait_for(
        store, lambda live: not first["ticks"] <= live["ticks"] < goal, _HEALTHY_WITHIN_S
    )
    if last is None or last["ticks"] < goal:
        raise BrainroverError("The robot's loop stops or starts over.")
    return Reply({"sketch_in_doubt": flashing.is_in_doubt(store, last["motors"])})
