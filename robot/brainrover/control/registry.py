"""The controllers by name. Each module has `create(config, paradigm) -> Controller`."""

from importlib import import_module

from brainrover.config import Config
from brainrover.control.controller import Controller
from brainrover.errors import InputError

CONTROLLERS = {
    "step": "brainrover.control.step",
    "posture": "brainrover.control.posture",
    "hybrid": "brainrover.control.hybrid",
    "shared": "brainrover.control.shared",
}


def create_controller(name: str, config: Config, paradigm: str) -> Controller:
    if name not in CONTROLLERS:
        raise InputError(f"There is no controller {name!r}. Use one of {', '.join(CONTROLLERS)}.")
    return import_module(CONTROLLERS[name]).create(config, paradigm)
