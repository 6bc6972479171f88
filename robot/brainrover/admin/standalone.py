"""Preparing the system for a robot with no laptop near. A step that is done changes nothing."""

import re
from collections.abc import Sequence
from pathlib import Path

from brainrover.admin.layout import ROOT
from brainrover.admin.steps import ask, put, run, say, succeeds
from brainrover.core.errors import BrainroverError
from brainrover.core.wifi import HOTSPOT_ID, hotspot_profile
from brainrover.storage.shipped import DEPLOY

NETWORK_MANAGER = ROOT / "etc/NetworkManager"
_BOOT = ROOT / "boot/firmware"
_BEGIN = "# From here to its end mark, `brainrover deploy` has the kernel time the servos."
_END = "# End of brainrover's lines."


def prepare() -> bool:
    """What does not depend on the settings. Returns whether anything changed."""
    rules = ROOT / "etc/polkit-1/rules.d/50-brainrover.rules"
    hook = ROOT / "usr/lib/systemd/system-shutdown/brainrover"
    changed = put(rules, (DEPLOY / rules.name).read_text())
    changed |= put(hook, (DEPLOY / "farewell.sh").read_text(), 0o755)
    return changed | _keep_journal() | _unblock_bluetooth()


def follow_settings(release: Path) -> bool:
    """The robot works without these, so a failure is only a warning."""
    try:
        changed = (_BOOT / "config.txt").exists() and _time_servos(
            ask(release, "servo-pins").fields["pins"]
        )
        return (NETWORK_MANAGER.is_dir() and _offer_hotspot(release)) or changed
    except BrainroverError as error:
        say(f"Warning: {error}")
        return False


def _keep_journal() -> bool:
    # The name sorts after the system's own 40-rpi-volatile-storage.conf.
    path = ROOT / "etc/systemd/journald.conf.d/80-brainrover.conf"
    changed = put(path, (DEPLOY / "journald.conf").read_text())
    if changed and succeeds("systemctl", "restart", "systemd-journald"):
        succeeds("journalctl", "--flush")
    return changed


def _unblock_bluetooth() -> bool:
    """Trixie starts it blocked on a Pi 3B+ or 4. systemd-rfkill remembers the change."""
    blocked = _blocked("bluetooth")
    for switch in blocked:
        say("Unblocking Bluetooth")
        switch.write_text("0")
    return bool(blocked)


def _blocked(kind: str) -> list[Path]:
    radios = [r for r in ROOT.glob("sys/class/rfkill/*") if (r / "type").read_text() == f"{kind}\n"]
    return [radio / "soft" for radio in radios if (radio / "soft").read_text().strip() == "1"]


def _time_servos(pins: Sequence[int]) -> bool:
    path = _BOOT / "config.txt"
    if pins and not (_BOOT / "overlays/pwm-gpio.dtbo").exists():
        say("Warning: this kernel cannot time the servos. Run `sudo apt full-upgrade` on the Pi.")
        pins = ()
    ours = f"\n{re.escape(_BEGIN)}\n.*?{re.escape(_END)}\n"
    text = re.sub(ours, "", path.read_bytes().decode(errors="surrogateescape"), flags=re.DOTALL)
    lines = [f"dtoverlay=pwm-gpio,gpio={pin}" for pin in pins]
    if lines := [line for line in lines if line not in text.splitlines()]:
        text += "\n".join(["", _BEGIN, "[all]", *lines, _END, ""])
    changed = put(path, text)
    if changed:
        say(f"Changed the servos' lines in {path}. Restart the robot, for them to take effect")
    return changed


def _offer_hotspot(release: Path) -> bool:
    path = NETWORK_MANAGER / f"system-connections/{HOTSPOT_ID}.nmconnection"
    if hotspot := ask(release, "hotspot").fields:
        changed = put(path, hotspot_profile(hotspot["ssid"], hotspot["password"]), 0o600)
        if _blocked("wlan"):
            say(
                "Warning: the Pi's Wi-Fi is off until it knows its country, so there is no "
                "hotspot. On the Pi, run `sudo raspi-config nonint do_wifi_country GB`, with yours."
            )
    else:
        changed = path.exists()
        path.unlink(missing_ok=True)
    if changed:
        run("nmcli", "connection", "reload")
    return changed
