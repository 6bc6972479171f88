"""Wi-Fi names and passwords, and NetworkManager's profiles. The installer uses this too."""

import re
import uuid

from brainrover.core.errors import InputError

HOTSPOT_ID = "brainrover-hotspot"
HOTSPOT_UUID = "b7a1e0c2-6f0e-4d55-9c1b-3f6b7261696e"
HOTSPOT_ADDRESS = "10.42.0.1"


def check_ssid(ssid: str) -> str:
    if not ssid.isprintable() or not 1 <= len(ssid.encode()) <= 32:
        raise InputError(f"{ssid!r} cannot be a Wi-Fi network's name: that is 1 to 32 bytes.")
    return ssid


def check_password(password: str) -> str:
    """Empty for an open network. It is kept as typed, since WPA3 cannot use its hash."""
    is_key = re.fullmatch("([0-9a-fA-F]{64})?", password)
    if not is_key and not (password.isprintable() and 8 <= len(password.encode()) <= 63):
        raise InputError("A Wi-Fi password has 8 to 63 characters. Check it, and try again.")
    return password


def network_profile(ssid: str, password: str) -> str:
    """Power saving is off, since Wi-Fi that dozes delays the console by tenths of a second."""
    security = f"[wifi-security]\nkey-mgmt=wpa-psk\npsk={_escaped(password)}\n" if password else ""
    return (
        f"[connection]\nid=brainrover\nuuid={uuid.uuid4()}\ntype=wifi\n"
        f"[wifi]\nmode=infrastructure\nssid={_bytes(ssid)}\npowersave=2\n{security}"
        "[ipv4]\nmethod=auto\n[ipv6]\nmethod=auto\n"
    )


def hotspot_profile(ssid: str, password: str) -> str:
    """With the lowest priority, NetworkManager starts it only when no other profile connects.

    It is plain WPA2: some devices cannot join a Pi that offers protected management frames.
    """
    return (
        f"[connection]\nid={HOTSPOT_ID}\nuuid={HOTSPOT_UUID}\ntype=wifi\n"
        "autoconnect-priority=-999\nautoconnect-retries=0\n"
        f"[wifi]\nmode=ap\nband=bg\nssid={_bytes(ssid)}\npowersave=2\n"
        "[wifi-security]\nkey-mgmt=wpa-psk\nproto=rsn;\npairwise=ccmp;\ngroup=ccmp;\npmf=1\n"
        f"psk={_escaped(password)}\n"
        f"[ipv4]\nmethod=shared\naddress1={HOTSPOT_ADDRESS}/24\n[ipv6]\nmethod=disabled\n"
    )


def _bytes(text: str) -> str:
    """A list of numbers needs no escaping."""
    return "".join(f"{byte};" for byte in text.encode())


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace(" ", "\\s")
