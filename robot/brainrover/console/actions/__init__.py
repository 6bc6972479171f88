"""All that a client can ask for. Each is `POST /api/<name>`, or a socket message of that type.

Every subclass of `Action` in a module of this folder is one.
"""

import pkgutil
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pydantic import ValidationError

from brainrover.console.access import Refused
from brainrover.console.actions.base import Action, Caller

__all__ = ["ACTIONS", "Action", "Caller", "perform"]

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

ACTIONS = {action.route or action.__name__.lower(): action for action in Action.__subclasses__()}

_COMPLAINTS = {
    "missing": "is missing",
    "extra_forbidden": "is not something that this action takes",
    "model_type": "must be a JSON object",
    "int_from_float": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "string_too_long": "is too long",
}


async def perform(name: str, fields: Any, caller: Caller) -> None:
    """Raises Refused for a senseless request, and InputError for one that the robot refuses."""
    if name not in ACTIONS:
        raise Refused(404, f"There is no action {name!r}. Use one of {', '.join(ACTIONS)}.")
    caller.driver_lock.hear(caller.client)
    try:
        action = ACTIONS[name].model_validate(fields)
    except ValidationError as error:
        raise Refused(400, _complaint(error.errors()[0])) from error
    await action.run(caller)


def _complaint(problem: Mapping[str, Any]) -> str:
    what = ".".join(map(str, problem["loc"])) or "body"
    otherwise = f"must {problem['msg'].partition(' should ')[2] or 'be valid'}"
    return f"The {what} {_COMPLAINTS.get(problem['type'], otherwise)}. Correct it, and try again."
