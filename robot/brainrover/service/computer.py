"""The Pi as a computer: shutting it down, and its Wi-Fi. Only a deployed service has one.

The work is done on a thread. deploy/50-brainrover.rules gives the service the rights for it.
"""

import logging
import os
import subprocess
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from time import sleep

from brainrover.core.errors import BrainroverError, InputError
from brainrover.core.wifi import HOTSPOT_UUID, check_password, check_ssid
from brainrover.hardware.wifi import Run, Wifi
from brainrover.loop.power_button import PowerWish

_VERBS = {"shut_down": "poweroff", "restart": "reboot"}
_REPLY_S = 1.0  # for the answer to reach the page, before its connection goes
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ComputerStatus:
    power: PowerWish | None = None  # what it is doing
    network: str | None = None  # that it was on when last asked; this may be its own hotspot
    hotspot: bool = False
    known: tuple[str, ...] = ()
    nearby: tuple[str, ...] = ()
    joining: str | None = None
    trouble: str = ""  # of the last thing that it was asked to do


def run_program(*command: str) -> str:
    env = os.environ | {"LC_ALL": "C.UTF-8"}  # or nmcli may write a name's é as ?
    try:
        done = subprocess.run(
            command,
            input="",
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=env,
            timeout=90,
        )
    except (OSError, subprocess.TimeoutExpired) as error:  # whose text may hold a password
        raise BrainroverError(f"{command[0]} is missing, or does not answer.") from error
    if done.returncode:
        said = [line for line in done.stderr.splitlines() if not line.startswith("Warning")]
        raise BrainroverError(said[0] if said else f"{command[0]} failed.")
    return done.stdout


class Computer:
    """No method blocks. `status` may be read from any thread."""

    def __init__(self, run: Run = run_program, reply_s: float = _REPLY_S) -> None:
        self._run, self._wifi, self._reply_s = run, Wifi(run), reply_s
        # Power has a thread of its own, so that it does not wait for a slow network.
        self._radio, self._switch = ThreadPoolExecutor(1, "wifi"), ThreadPoolExecutor(1, "power")
        self.status = ComputerStatus()

    def power(self, wish: PowerWish) -> Future[None]:
        self.status = replace(self.status, power=wish, trouble="")
        return self._switch.submit(self._power, wish)

    def look(self) -> Future[None]:
        """Bring what `status` says of the Wi-Fi up to date."""
        return self._radio.submit(self._look)

    def join(self, ssid: str, password: str) -> Future[None]:
        check_ssid(ssid)
        check_password(password)
        if self.status.joining:
            raise InputError(f"The robot is still trying {self.status.joining}. Wait a minute.")
        self.status = replace(self.status, joining=ssid, trouble="")
        return self._radio.submit(self._join, ssid, password)

    def close(self) -> None:
        self._radio.shutdown(wait=False, cancel_futures=True)
        self._switch.shutdown(wait=False)

    def _power(self, wish: PowerWish) -> None:
        sleep(self._reply_s)
        try:
            self._run("systemctl", "--no-ask-password", "--no-wall", _VERBS[wish])
        except BrainroverError as error:
            self._fail(f"The Pi refused ({error}). Deploy again, to give the robot that right.")
            self.status = replace(self.status, power=None)

    def _join(self, ssid: str, password: str) -> None:
        sleep(self._reply_s)
        try:
            self._wifi.join(ssid, password)
        except BrainroverError as error:
            self._fail(str(error))
        finally:
            self.status = replace(self.status, joining=None)
        self._look()

    def _look(self) -> None:
        with suppress(BrainroverError):  # with no NetworkManager or no radio, there is no Wi-Fi
            profiles = self._wifi.profiles()
            active = next((each for each in profiles if each.active), None)
            hotspot = active is not None and active.uuid == HOTSPOT_UUID
            own = [each.ssid for each in profiles if each.uuid == HOTSPOT_UUID]
            known = tuple(sorted({each.ssid for each in profiles if each.ssid not in own}))
            network = active.ssid if active else None
            self.status = replace(self.status, network=network, hotspot=hotspot, known=known)
            nearby = tuple(ssid for ssid in self._wifi.nearby(not hotspot) if ssid not in own)
            self.status = replace(self.status, nearby=nearby)

    def _fail(self, trouble: str) -> None:
        _log.warning("%s", trouble)
        self.status = replace(self.status, trouble=trouble)
