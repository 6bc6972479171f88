"""Preparing the operating system for the service. A step that is already done changes nothing."""

import re
import shutil
import time
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from brainrover.admin.layout import DATA, ROOT, USER
from brainrover.admin.steps import put, run, say, succeeds
from brainrover.core.errors import BrainroverError, InputError
from brainrover.storage.shipped import DEPLOY

_CLOCK_SLACK_S = 600
_APT = ("apt-get", "-q", "-y", "-o", "DPkg::Lock::Timeout=300", "-o", "Acquire::Retries=3")


def set_clock(at_least_s: float) -> None:
    """A Pi has no clock battery, and apt refuses signatures that seem to come from the future."""
    if time.time() < at_least_s - _CLOCK_SLACK_S:
        say("Setting the robot's clock, which is behind")
        run("date", f"--set=@{at_least_s:.0f}")


def install_packages(toolchain: Sequence[str]) -> bool:
    """Fetch what is missing. With no internet the rest goes on, and a later run tries again."""
    wanted = [] if shutil.which("avrdude") else ["avrdude"]
    if not (shutil.which("avr-g++") and (ROOT / "usr/share/arduino").is_dir()):
        wanted += [name for name in toolchain if name != "avrdude"]
    if _is_pi() and not find_spec("lgpio"):
        wanted.append("python3-lgpio")
    if _is_pi() and not (ROOT / "usr/share/polkit-1/rules.d").is_dir():
        wanted.append("polkitd")
    if _is_pi() and not (ROOT / "usr/sbin/dnsmasq").exists():
        wanted.append("dnsmasq-base")  # which gives addresses out on the hotspot
    if not wanted:
        return False
    say(f"Installing {', '.join(wanted)}")
    try:
        succeeds(*_APT, "update")  # one dead source need not stop the others
        run(*_APT, "install", "--no-install-recommends", *wanted)
    except BrainroverError as error:
        say(f"Warning: {error}\nGive the robot an internet connection, and deploy again.")
        return False
    return True


def provision(owner: str) -> bool:
    """`owner` is the account that will push and pull. Returns whether anything changed."""
    return any([_add_user(), _name_devices(), _admit(owner)])


def _add_user() -> bool:
    path = ROOT / "etc/sysusers.d/brainrover.conf"
    changed = _copy("sysusers.conf", path)
    run("systemd-sysusers", path)
    if not DATA.is_dir() or not any(DATA.iterdir()):
        run("install", "-d", "-m", "750", "-o", USER, "-g", USER, DATA)
    return changed


def _name_devices() -> bool:
    changed = _copy("70-brainrover.rules", ROOT / "etc/udev/rules.d/70-brainrover.rules")
    if changed:
        run("udevadm", "control", "--reload")
        run("udevadm", "trigger", "--subsystem-match=tty")
    return changed


def _admit(owner: str) -> bool:
    """Let the owner run the robot's program and read its log, with no password and no root."""
    changed = _copy("brainrover-robot", ROOT / "usr/local/bin/brainrover-robot", 0o755)
    # Anything else could make a sudoers file that sudo cannot parse.
    if not re.fullmatch(r"[a-z_][\w.-]*", owner, re.ASCII):
        raise InputError(f"{owner!r} is no plain user name. Deploy through another account.")
    rule = f"{owner} ALL=({USER}) NOPASSWD: /opt/brainrover/current/bin/brainrover-robot\n"
    name = f"brainrover-{owner.replace('.', '_')}"  # sudo skips a file with a dot in its name
    changed |= put(ROOT / "etc/sudoers.d" / name, rule, 0o440)
    if not {"root", "adm", "systemd-journal"} & set(run("id", "-nG", owner).split()):
        run("usermod", "--append", "--groups", "systemd-journal", owner)
        changed = True
    return changed


def _copy(name: str, path: Path, mode: int = 0o644) -> bool:
    return put(path, (DEPLOY / name).read_text(), mode)


def _is_pi() -> bool:
    model = ROOT / "proc/device-tree/model"
    return model.exists() and b"Raspberry Pi" in model.read_bytes()
