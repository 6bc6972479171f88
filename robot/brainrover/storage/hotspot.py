"""The name and password of the robot's own Wi-Fi. Each robot makes its own, once."""

import json
import secrets
import socket
from typing import NamedTuple

from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Store

_FILE = "hotspot.json"
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that is easily taken for another


class Hotspot(NamedTuple):
    ssid: str
    password: str


def read_hotspot(store: Store) -> Hotspot | None:
    try:
        kept = json.loads((store.folder / _FILE).read_bytes())
        return Hotspot(kept["ssid"], kept["password"])
    except (OSError, LookupError, TypeError, ValueError):
        return None


def make_hotspot(store: Store) -> Hotspot:
    """The one that the robot has, or else a new one."""
    if hotspot := read_hotspot(store):
        return hotspot
    name = socket.gethostname().partition(".")[0][:27]
    hotspot = Hotspot(f"{name}-{_word()}", "-".join(_word() for _ in range(3)))
    kept = {"format_version": 1, **hotspot._asdict()}
    write_atomic(store.folder / _FILE, json.dumps(kept).encode(), 0o600)
    return hotspot


def _word() -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(4))
