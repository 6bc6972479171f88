"""`brainrover-robot admin`: what the laptop tool and the installer call."""

import json
import sys
from typing import Annotated

import typer

from brainrover.admin.reply import Reply, answer
from brainrover.core.errors import InputError


def admin(verb: Annotated[str, typer.Argument(help="Not for use by hand.")]) -> None:
    """The robot's end of deploy, push, pull, status, rollback and backup. Not for use by hand."""
    answer(lambda: _do(verb))


def _do(verb: str) -> Reply:
    from brainrover.storage.data_folder import Store, default_folder

    if verb == "farewell":  # ahead of the heavy imports, since someone is waiting
        from brainrover.admin.farewell import farewell

        return farewell(Store(default_folder()))
    from brainrover.admin import backup, checks, flashing, going_back, settings, transfers

    if verb == "prepare":  # as root, so it must make nothing in the data folder
        return checks.prepare()
    store = Store(default_folder())
    match verb:
        case "check" | "busy" | "health":
            return getattr(checks, verb)(store)
        case "sketch":
            return flashing.sketch(store)
        case "wiring" | "servo-pins" | "hotspot":
            return getattr(settings, verb.replace("-", "_"))(store)
        case "backup":
            return backup.backup(store)
        case "diagnose":
            from brainrover.admin.diagnosis import diagnose

            return diagnose(store, sys.stdin.buffer.read().decode(errors="replace"))
        case "restore":
            return backup.restore(store, _request(), sys.stdin.buffer)
        case "set-settings":
            return settings.replace_settings(store, sys.stdin.buffer.read())
        case "undo-settings":
            return settings.undo_settings(store)
        case "set-aside":
            return going_back.set_aside(store)
        case "take-back":
            return going_back.take_back(store)
        case "status":
            return transfers.status(store)
        case "restore-model":
            return transfers.restore_model(store)
        case "list":
            return transfers.listing(store, _request())
        case "send":
            return transfers.send(store, _request())
        case "push":
            return transfers.push(store, _request(), sys.stdin.buffer.read())
    raise InputError(f"The robot's release cannot do {verb!r}. Update it with `brainrover deploy`.")


def _request() -> dict[str, object]:
    """A line of JSON on stdin, so that no name passes through a shell."""
    try:
        return json.loads(sys.stdin.buffer.readline())
    except ValueError as error:
        raise InputError("The request did not arrive whole. Try again.") from error
