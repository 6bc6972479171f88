"""The change to robot.toml that choosing a key makes, for the console and for `doctor`."""

from typing import Any

from brainrover.config import Config
from brainrover.config.key import Role
from brainrover.core.devices import KeyChoice
from brainrover.plugins.controller import CONTROLLERS

CHOOSE_WITHIN_S = 15.0


def key_settings(config: Config, choice: KeyChoice | None, role: Role) -> dict[str, dict[str, Any]]:
    """None forgets the key. A switch brings a controller that one switch can drive."""
    device, address, codes = choice or ("", "", ())
    changes = {"key": {"device": device, "address": address, "codes": list(codes), "role": role}}
    suited = [name for name, kind in CONTROLLERS.items() if kind.by_switch]
    if choice and role == "switch" and config.driving.controller not in suited:
        return {**changes, "driving": {"controller": suited[0]}}
    return changes
