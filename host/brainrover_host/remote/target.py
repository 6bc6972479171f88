"""Finding out what kind of machine the robot is, before anything on it is changed."""

import getpass
import sys
from dataclasses import dataclass

from brainrover.core.errors import InputError
from brainrover.storage.shipped import DEPLOY
from brainrover_host.remote.ssh import Remote

PYTHONS = {"bookworm": "3.11", "trixie": "3.13"}
NEEDED_SYSTEM = "Use 64-bit Raspberry Pi OS Bookworm or Trixie; Lite is enough."


@dataclass(frozen=True)
class Target:
    python: str
    user: str
    free_mb: int
    libraries: tuple[str, ...]  # those that it has already
    sudo_asks: bool


def probe(remote: Remote) -> Target:
    output = remote.run("sh", stdin=(DEPLOY / "probe.sh").read_bytes()).stdout
    return read_probe(remote.host, output.decode(errors="replace"))


def read_probe(host: str, output: str) -> Target:
    facts = {key: value for key, _, value in (line.partition("=") for line in output.splitlines())}
    machine, bits, python = (facts.get(key) or "none" for key in ("machine", "bits", "python"))
    if machine.startswith("armv") or bits == "32":
        raise InputError(f"{host} runs a 32-bit system. {NEEDED_SYSTEM}")
    if machine != "aarch64":
        raise InputError(f"{host} is not a 64-bit ARM machine but {machine}. {NEEDED_SYSTEM}")
    if python not in PYTHONS.values():
        raise InputError(f"The Python of {host} is {python}. {NEEDED_SYSTEM}")
    if "systemd" not in facts:
        raise InputError(f"{host} does not run systemd. {NEEDED_SYSTEM}")
    if facts["sudo"] == "missing":
        raise InputError(f"{host} has no sudo. Install it, and add your user to the sudo group.")
    return Target(
        python,
        facts["user"],
        int(facts["free_kb"] or 0) // 1000,
        tuple(facts["libraries"].split()),
        facts["sudo"] == "password",
    )


def sudo_password(remote: Remote, target: Target) -> bytes:
    """A line for `sudo -S`, known to work. It travels on stdin, never in a command."""
    if not target.sudo_asks:
        return b"\n"
    if not sys.stdin.isatty():
        raise InputError(f"sudo on {remote.host} asks for a password. Run this in a terminal.")
    for _ in range(3):
        line = getpass.getpass(f"Password for sudo on {remote.host}: ").encode() + b"\n"
        if remote.run("sudo", "-k", "-S", "-p", "", "true", stdin=line).returncode == 0:
            return line
    raise InputError(f"sudo refuses {target.user}. Check the password, and that they may use sudo.")
