"""Checking and choosing the key in the wearer's hand."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from brainrover.config.file import update_config
from brainrover.config.key import Role
from brainrover.core.errors import InputError
from brainrover.doctor.questions import Maker
from brainrover.doctor.workbench import Finding, Workbench
from brainrover.service.key_settings import CHOOSE_WITHIN_S, key_settings

_ROLES: dict[str, Role] = {"button": "button", "switch": "switch"}


def check_key(bench: Workbench) -> Iterator[Finding]:
    config = bench.config.key
    if not config.device or (key := bench.parts.key()) is None:
        return
    with closing(key):
        key.use(config.choice)
        trouble = key.read().trouble
    if trouble:
        yield Finding("key", "fail", trouble)
    else:
        yield Finding("key", "ok", f"{config.device} is connected, as the {config.role}.")


def choose_key(bench: Workbench, maker: Maker, path: Path) -> str:
    """Saves the choice, and says what it is."""
    if (key := bench.parts.key()) is None:
        raise InputError("A simulated robot takes no key. Leave --sim out.")
    question = "Is the key to be the robot's button, or the switch that drives? Or forget it?"
    role = _ROLES.get(maker.choose(question, (*_ROLES, "forget")))
    if role is None:
        update_config(path, key_settings(bench.config, None, "button"))
        return "The robot now has no key."
    maker.say("Wake the key, and press it twice.")
    with closing(key):
        choice = key.choose(CHOOSE_WITHIN_S)
    controller = update_config(path, key_settings(bench.config, choice, role)).driving.controller
    drives = f" It drives the {controller} controller." if role == "switch" else ""
    return f"{choice.device} is now the {role}.{drives}"
