"""The Pi's Wi-Fi, through NetworkManager's nmcli. Every method blocks."""

import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from brainrover.core.errors import BrainroverError, InputError
from brainrover.core.wifi import HOTSPOT_UUID

Run = Callable[..., str]
"""Runs a program and gives its output, or raises BrainroverError."""

_JOIN_WITHIN_S = 45
_OURS = "brainrover-wifi"


class Profile(NamedTuple):
    uuid: str
    name: str
    ssid: str
    active: bool


class Wifi:
    def __init__(self, run: Run) -> None:
        self._run = run

    def profiles(self) -> list[Profile]:
        """The networks that the Pi knows, and its hotspot."""
        rows = self._table("UUID,NAME,TYPE,STATE", "connection", "show")
        return [
            Profile(key, name, self._ssid(key), state == "activated")
            for key, name, kind, state in rows
            if kind == "802-11-wireless"
        ]

    def nearby(self, rescan: bool) -> list[str]:
        """The strongest first. A radio that is a hotspot may see nothing."""
        asked = ("device", "wifi", "list", "--rescan", "auto" if rescan else "no")
        rows = sorted(self._table("SIGNAL,SSID", *asked), key=lambda row: -int(row[0]))
        return list(dict.fromkeys(ssid for _, ssid in rows if ssid))

    def join(self, ssid: str, password: str) -> None:
        """If that fails, the Pi is put back as it was, and keeps nothing of the attempt."""
        before = self.profiles()
        known = [each for each in before if each.ssid == ssid and each.uuid != HOTSPOT_UUID]
        new = "" if known and not password else str(uuid.uuid4())
        if new:
            self._run("nmcli", *add_command(new, ssid, password))
        try:
            self._up(new or known[0].uuid)
        except BrainroverError as error:
            if new:
                with suppress(BrainroverError):  # it was never saved, so a restart forgets it too
                    self._run("nmcli", "connection", "delete", "uuid", new)
            self._fall_back([each.uuid for each in before if each.active])
            raise InputError(
                f"The robot could not join {ssid!r}. Check the name and the password, and that the "
                f"network is in reach. ({error})"
            ) from error
        if new:  # which saves it
            self._run("nmcli", "connection", "modify", "uuid", new, "connection.autoconnect", "yes")
            for outdated in (each for each in known if each.name == _OURS):
                self._run("nmcli", "connection", "delete", "uuid", outdated.uuid)

    def _fall_back(self, earlier: list[str]) -> None:
        for key in dict.fromkeys([*earlier, HOTSPOT_UUID]):
            with suppress(BrainroverError):
                return self._up(key)

    def _up(self, key: str) -> None:
        self._run("nmcli", "--wait", str(_JOIN_WITHIN_S), "connection", "up", "uuid", key)

    def _ssid(self, key: str) -> str:
        asked = ("--get-values", "802-11-wireless.ssid", "connection", "show", "uuid", key)
        return self._run("nmcli", "--escape", "no", *asked).removesuffix("\n")

    def _table(self, fields: str, *words: str) -> list[list[str]]:
        lines = self._run("nmcli", "--terse", "--fields", fields, *words).splitlines()
        rows = (re.findall(r"((?:\\.|[^:\\])*):", f"{line}:") for line in lines)
        return [[re.sub(r"\\(.)", r"\1", cell) for cell in row] for row in rows]


def add_command(key: str, ssid: str, password: str) -> list[str]:
    """nmcli's words for a profile that is tried, and not yet saved."""
    words = ["connection", "add", "save", "no", "type", "wifi", "con-name", _OURS]
    words += ["connection.uuid", key, "connection.autoconnect", "no"]
    # As hidden, it is asked for by name: a radio that was a hotspot has not been listening.
    words += ["ssid", ssid, "wifi.hidden", "yes", "wifi.powersave", "2"]
    return words + (["wifi-sec.key-mgmt", "wpa-psk", "wifi-sec.psk", password] if password else [])
