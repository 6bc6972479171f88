"""Checks of the Pi itself."""

import grp
import os
import pwd
import re
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.doctor.workbench import Finding, Workbench
from brainrover.eeg.usb import BLED112, find_dongle
from brainrover.hardware.gpio import is_lgpio, pin_factory
from brainrover.hardware.servos import kernel_pwm

DEVICES = Path("/dev")
_NODES = ("gpiochip*", "ttyACM*", "ttyUSB*", "video0", "snd/controlC0")

# Bits of `vcgencmd get_throttled`. Sixteen places up, the same mean "at some time since boot".
_UNDER_VOLTAGE, _SLOWED = 0b0001, 0b1110
_SUPPLY = "Give the Pi a 5 V supply of 3 A that no motor or servo shares."


def refuse_if_running() -> None:
    """The checks would take the Ganglion and the servos away from a robot that is in use."""
    with suppress(FileNotFoundError):
        asked = subprocess.run(["systemctl", "is-active", "brainrover"], capture_output=True)
        if asked.returncode == 0:
            raise InputError(
                "The robot's service is running, and has the parts. Run `sudo systemctl stop "
                "brainrover` first, and `sudo systemctl start brainrover` afterwards."
            )


def check_power(bench: Workbench) -> Iterator[Finding]:
    try:
        said = subprocess.run(
            ["vcgencmd", "get_throttled"], capture_output=True, text=True, timeout=20
        ).stdout
    except FileNotFoundError:
        yield Finding("power", "skip", "There is no vcgencmd, so this is no Raspberry Pi OS.")
        return
    except subprocess.TimeoutExpired:
        said = ""
    if not (match := re.search(r"throttled=(0x[0-9a-fA-F]+)", said)):
        yield Finding("power", "warn", "vcgencmd does not answer. Join the video group.")
        return
    now = int(match[1], 16)
    ever = now | now >> 16
    if now & _UNDER_VOLTAGE:
        yield Finding("power", "fail", f"The voltage is too low. {_SUPPLY}")
    elif ever & _UNDER_VOLTAGE:
        yield Finding("power", "warn", f"The voltage has dipped since boot. {_SUPPLY}")
    elif ever & _SLOWED:
        yield Finding("power", "warn", "The Pi has slowed down for heat. Add a heat sink or fan.")
    else:
        yield Finding("power", "ok", "No low voltage or throttling since boot.")


def check_permissions(bench: Workbench) -> Iterator[Finding]:
    nodes = [node for pattern in _NODES for node in sorted(DEVICES.glob(pattern))]
    closed = [node for node in nodes if not os.access(node, os.R_OK | os.W_OK)]
    if closed:
        groups = ",".join(sorted({grp.getgrgid(node.stat().st_gid).gr_name for node in closed}))
        user = pwd.getpwuid(os.geteuid()).pw_name  # once deployed, the service's and not the maker
        yield Finding(
            "permissions",
            "fail",
            f"The user {user} cannot use {', '.join(map(str, closed))}. "
            f"Run `sudo usermod -aG {groups} {user}`, and log in again.",
        )
    elif nodes:
        yield Finding("permissions", "ok", f"This user can use {', '.join(map(str, nodes))}.")
    else:
        yield Finding("permissions", "skip", "There are no pins, serial ports or cameras to use.")


def check_pins(bench: Workbench) -> Iterator[Finding]:
    factory, arm = pin_factory(), bench.config.arm
    if is_lgpio(factory):
        yield Finding("pins", "ok", "lgpio times the sonars' echoes in the kernel.")
    else:
        yield Finding(
            "pins",
            "warn",
            f"gpiozero is using {type(factory).__name__}, so ranges may be wrong under load. "
            "Install python3-lgpio.",
        )
    pins = (arm.shoulder_pin, arm.elbow_pin, arm.gripper_pin) if arm.enabled else ()
    if lines := [f"dtoverlay=pwm-gpio,gpio={pin}" for pin in pins if not kernel_pwm(pin)]:
        yield Finding(
            "servo timing",
            "warn",
            "The servos may twitch under load. To have the kernel time them, deploy again and "
            "restart. That adds these lines to /boot/firmware/config.txt:\n" + "\n".join(lines),
        )


def check_dongle(bench: Workbench) -> Iterator[Finding]:
    eeg = bench.config.eeg
    if eeg.board != "ganglion" or eeg.radio == "bluetooth":
        yield Finding("dongle", "skip", "These settings use no BLED112.")
    elif (device := find_dongle(eeg.port, BLED112)) and Path(device).exists():
        yield Finding("dongle", "ok", f"At {device}.")
    elif device or eeg.radio == "dongle":
        yield Finding("dongle", "fail", "No BLED112 found. Plug it in, and check eeg.port.")
    else:
        yield Finding(
            "dongle",
            "warn",
            "No BLED112 found, so the Pi's own Bluetooth is used. "
            "If that loses samples, plug in the dongle.",
        )
