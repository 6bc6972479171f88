"""The controllers by name. Each module has `create(config, paradigm) -> Controller`."""

from importlib import import_module

from brainrover.config import Config
from brainrover.control.controller import Controller
from brainrover.decoding.paradigms import find_paradigm
from brainrover.errors import InputError

CONTROLLERS = {
    "step": "brainrover.control.step",
    "posture": "brainrover.control.posture",
    "hybrid": "brainrover.control.hybrid",
    "shared": "brainrover.control.shared",
}


def controller_name(config: Config, paradigm: str) -> str:
    name = config.driving.controller
    return find_paradigm(paradigm).controller if name == "auto" else name


def check_controller(name: str) -> None:
    if name not in CONTROLLERS:
        known = ", ".join(CONTROLLERS)
        raise InputError(
            f"There is no controller {name!r} (driving.controller). Use one of {known}."
        )


def create_controller(name: str, config: Config, paradigm: str) -> Controller:
    check_controller(name)
    return import_module(CONTROLLERS[name]).create(config, paradigm)
