"""Asking the running service how it is, through its console."""

import http.client
import json
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any

from brainrover.config import Config
from brainrover.config.file import load_config_or_defaults
from brainrover.core.errors import InputError
from brainrover.storage.data_folder import Store

Live = dict[str, Any]
"""The answer to `GET /api/status`."""

_ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}


def read_config(store: Store) -> Config:
    return load_config_or_defaults(store.config_path)


def live_status(store: Store) -> Live | None:
    """None if the service does not answer."""
    try:
        console = read_config(store).console
    except InputError:  # a slip in the file must not hide a robot that started before it was made
        console = Config().console
    host = _ANY_ADDRESS.get(console.host, console.host)
    try:
        with closing(http.client.HTTPConnection(host, console.port, timeout=10)) as connection:
            headers = {"Authorization": f"Bearer {store.token()}"}
            connection.request("GET", "/api/status", headers=headers)
            response = connection.getresponse()
            return json.load(response) if response.status == 200 else None
    except (OSError, ValueError, http.client.HTTPException):
        return None


def wait_for(store: Store, wanted: Callable[[Live], bool], limit_s: float) -> Live | None:
    deadline_s = time.monotonic() + limit_s
    while time.monotonic() < deadline_s:
        if (live := live_status(store)) and wanted(live):
            return live
        time.sleep(0.2)
    return None


def why_busy(live: Live | None) -> str:
    """Why the robot must not be disturbed now; empty if it may be."""
    if live and live["armed"]:
        return "The robot is armed. Stop it in the console or with its button, and try again."
    if live and live["calibration"]:
        return "A calibration is being recorded. Let it finish or cancel it, and try again."
    return ""
