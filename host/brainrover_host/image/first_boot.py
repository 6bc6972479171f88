"""The files that set a Pi up at its first boot, by their names in the boot partition.

Images since late 2025 read cloud-init's files. Older ones run a script named in cmdline.txt.
"""

import json
import shlex

from brainrover.core.wifi import network_profile
from brainrover.storage.shipped import DEPLOY
from brainrover_host.image.settings import Settings, Wifi

_SCRIPTS = DEPLOY / "first-boot"
_GROUPS = "adm,audio,dialout,gpio,i2c,input,netdev,plugdev,render,spi,sudo,users,video"
_AWAKE = "powersave=2"  # Wi-Fi that dozes delays the console by hundreds of milliseconds
_RUN_ONCE = (
    "systemd.run=/boot/firmware/firstrun.sh",
    "systemd.run_success_action=reboot",
    "systemd.unit=kernel-command-line.target",
)


def first_boot_files(settings: Settings, cmdline: str, cloud_init: bool) -> dict[str, str]:
    country = settings.wifi.country if settings.wifi else ""
    values = {"name": settings.name, "user": settings.user, "key": settings.key, "country": country}
    files = {"brainrover/settings": "".join(f"{k}={shlex.quote(v)}\n" for k, v in values.items())}
    for name in ("admit.sh", "brainrover-install.service", "install.sh", "schedule.sh"):
        files[f"brainrover/{name}"] = (_SCRIPTS / name).read_text()
    words = cmdline.split()
    if settings.wifi:
        words.append(f"cfg80211.ieee80211_regdom={country}")
    if cloud_init:
        files["user-data"] = "#cloud-config\n" + _yaml(_user_data(settings))
        if settings.wifi:
            files["network-config"] = _yaml(_netplan(settings.wifi))
    else:
        words += _RUN_ONCE
        files["firstrun.sh"] = (_SCRIPTS / "firstrun.sh").read_text()
        if settings.wifi:
            files["brainrover/wifi.nmconnection"] = network_profile(
                settings.wifi.ssid, settings.wifi.password
            )
    return files | {"cmdline.txt": " ".join(words) + "\n"}


def _user_data(settings: Settings) -> object:
    user = {
        "name": settings.user,
        "groups": _GROUPS,
        "shell": "/bin/bash",
        "lock_passwd": True,
        "ssh_authorized_keys": [settings.key],
        "sudo": "ALL=(ALL) NOPASSWD:ALL",
    }
    return {
        "hostname": settings.name,
        "manage_etc_hosts": True,
        "users": [user],
        "ssh_pwauth": False,
        "write_files": [
            {
                "path": "/etc/NetworkManager/conf.d/brainrover.conf",
                "content": f"[connection]\nwifi.{_AWAKE}\n",
            }
        ],
        "runcmd": [
            ["sh", "/boot/firmware/brainrover/admit.sh"],
            ["systemctl", "enable", "--now", "--no-block", "ssh"],
            ["sh", "/boot/firmware/brainrover/schedule.sh"],
            ["systemctl", "start", "--no-block", "brainrover-install.service"],
        ],
    }


def _netplan(wifi: Wifi) -> object:
    wlan = {
        "dhcp4": True,
        "optional": True,
        "regulatory-domain": wifi.country,
        "access-points": {wifi.ssid: {"password": wifi.password} if wifi.password else {}},
    }
    wired = {"eth0": {"dhcp4": True, "optional": True}}
    network = {"version": 2, "renderer": "NetworkManager", "ethernets": wired}
    return {"network": network | {"wifis": {"wlan0": wlan}}}


def _yaml(value: object) -> str:
    """JSON is YAML, and quotes every string."""
    return json.dumps(value, indent=2, ensure_ascii=False) + "\n"
