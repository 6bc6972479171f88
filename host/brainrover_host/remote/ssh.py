"""Reaching the robot through the user's own OpenSSH client, with their config, agent and hosts."""

import json
import platform
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from brainrover.admin.reply import Reply, read_reply
from brainrover.core.errors import BrainroverError, InputError

_SSH_FAILED = 255
_NOT_FOUND = 127


@dataclass(frozen=True)
class Remote:
    host: str
    options: tuple[str, ...]

    def run(
        self, *command: str, stdin: bytes = b"", capture: bool = True
    ) -> subprocess.CompletedProcess[bytes]:
        """Each word arrives as it is. The robot's stderr, and ssh's own, go to ours."""
        done = subprocess.run(
            ["ssh", *self.options, "--", self.host, shlex.join(command)],
            input=stdin,
            stdout=subprocess.PIPE if capture else None,
        )
        if done.returncode == _SSH_FAILED:
            raise InputError(
                f"The connection to {self.host} failed or was cut. Check that the robot is on, "
                f"and that `ssh {self.host}` works. If it is a newly written card and ssh says "
                "that the host key has changed, remove the old one as ssh describes."
            )
        return done

    def ask(self, *command: str, stdin: bytes = b"") -> Reply:
        """Run a command that answers with a Reply."""
        done = self.run(*command, stdin=stdin)
        if reply := read_reply(done.stdout):
            return reply
        if done.returncode == _NOT_FOUND:
            raise InputError(
                f"brainrover is not installed on {self.host}. Run `brainrover deploy {self.host}`; "
                "or, if its card is new, give it ten minutes to install itself."
            )
        raise BrainroverError(
            f"{self.host} gave no answer (exit status {done.returncode}). If the lines above do "
            f"not say why, run `brainrover deploy {self.host}` to repair it."
        )

    def admin(
        self, verb: str, request: Mapping[str, Any] | None = None, file: bytes = b""
    ) -> Reply:
        line = json.dumps(request).encode() + b"\n" if request else b""
        return self.ask("brainrover-robot", "admin", verb, stdin=line + file)


@contextmanager
def connect(host: str) -> Iterator[Remote]:
    """All commands share one connection, so that a password or passphrase is asked for once."""
    if not re.fullmatch(r"\w[\w.@:%/\[\]+-]*", host):
        raise InputError(f"{host!r} is not a host. Give it as for ssh, such as pi@robot.local.")
    if platform.system() == "Windows":  # its OpenSSH cannot share a connection
        raise InputError(
            "From Windows, the robot is reached through WSL: run this command there, as "
            "docs/laptops.md describes. A model can also be uploaded on the console's Models page."
        )
    if not shutil.which("ssh"):
        raise InputError("ssh is missing. Install the OpenSSH client (openssh-client on Debian).")
    # Not in TMPDIR, which on macOS is too long for the name of a socket.
    with tempfile.TemporaryDirectory(prefix="brainrover-", dir="/tmp") as folder:
        settings = {
            "ControlMaster": "auto",
            "ControlPath": f"{folder}/ssh",
            "ControlPersist": "600",
            "ConnectTimeout": "30",
            "ServerAliveInterval": "15",
            "ServerAliveCountMax": "8",
            "RequestTTY": "no",
            "RemoteCommand": "none",
        }
        if not _checks_host_keys(host):
            settings["StrictHostKeyChecking"] = "ask"
        options = tuple(f"-o{name}={value}" for name, value in settings.items())
        try:
            yield Remote(host, options)
        finally:
            subprocess.run(["ssh", *options, "-O", "exit", "--", host], capture_output=True)


def _checks_host_keys(host: str) -> bool:
    config = subprocess.run(["ssh", "-G", "-T", "--", host], capture_output=True).stdout
    return not re.search(rb"^stricthostkeychecking (false|no|off)$", config, re.MULTILINE)
