"""`brainrover status`."""

import json
from typing import Any

import typer

from brainrover.commands.options import Json
from brainrover_host.remote.options import Host
from brainrover_host.remote.ssh import connect
from brainrover_host.remote.transfers import describe_model


def status(host: Host, as_json: Json = False) -> None:
    """Show what the robot is running, and how it is. Exits 1 if its service does not answer."""
    with connect(host) as remote:
        facts = remote.admin("status").fields
    if as_json:
        print(json.dumps(facts))
    else:
        for name, value in _rows(host, facts).items():
            if value:
                print(f"{name:<16}{value}")
    if facts["live"] is None:
        raise typer.Exit(1)


def _rows(host: str, facts: dict[str, Any]) -> dict[str, str | None]:
    rows: dict[str, str | None] = {"Service": f"does not answer; see `brainrover logs {host}`"}
    if live := facts["live"]:
        state = "calibrating" if live["calibration"] else "armed" if live["armed"] else "disarmed"
        rows = {
            "Service": f"running, {state}",
            "Reason": live["reason"],
            "EEG": ". ".join(filter(None, (live["eeg"]["state"], live["eeg"]["detail"]))),
            "Motors": "connected" if live["motors"]["ready"] else live["motors"]["detail"],
            "Warnings": " ".join(live["warnings"]),
        }
    return rows | {
        "Model": describe_model(facts["active"]),
        "Model before": facts["previous"] and describe_model(facts["previous"]),
        "Release": facts["release"],
        "Release before": facts["previous_release"],
        "Free space": f"{facts['free_mb']} MB",
        "Settings": facts["config_problem"],
    }
