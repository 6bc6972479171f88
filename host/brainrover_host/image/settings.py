"""What makes an image one person's. All is checked here, since a Pi with no screen cannot say."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.core.wifi import check_password, check_ssid

_USUAL_KEYS = ("id_ed25519.pub", "id_ecdsa.pub", "id_rsa.pub")
_KEY = re.compile(r"(?:ssh|ecdsa|sk)-[\w@.-]+ AAAA[A-Za-z0-9+/]{40,}={0,2}(?=\s|$)")
# The account's group takes its name too, so the names of the system's groups will not do either.
_TAKEN = re.compile(
    "root|brainrover|daemon|bin|sys|sync|games|man|lp|mail|news|uucp|proxy|backup|list|irc|nobody"
    "|sshd|avahi|adm|sudo|users|staff|operator|audio|video|input|render|gpio|spi|i2c|dialout|disk"
)


@dataclass(frozen=True)
class Wifi:
    ssid: str
    password: str  # empty for an open network
    country: str


@dataclass(frozen=True)
class Settings:
    name: str
    user: str
    key: str
    wifi: Wifi | None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?", self.name):
            raise InputError(
                f"{self.name!r} cannot be a host name. Use small letters, digits and inner dashes."
            )
        if not re.fullmatch(r"[a-z][a-z0-9-]{0,31}", self.user):
            raise InputError(
                f"{self.user!r} cannot be a user name. Use small letters, digits and dashes, "
                "and start with a letter."
            )
        if _TAKEN.fullmatch(self.user):
            raise InputError(f"The system needs the name {self.user!r}. Choose another --user.")


def read_key(path: Path | None) -> str:
    """The key's type and its body, without the comment."""
    usual = (Path.home() / ".ssh" / name for name in _USUAL_KEYS)
    path = path or next((candidate for candidate in usual if candidate.exists()), None)
    if path is None:
        raise InputError("You have no SSH key in ~/.ssh. Make one with ssh-keygen, or use --key.")
    try:
        key = _KEY.match(path.expanduser().read_text(errors="replace").strip())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check --key.") from error
    if key is None:
        raise InputError(f"{path} is not a public SSH key. Name the file that ends in .pub.")
    return key[0]


def make_wifi(ssid: str, country: str | None, ask_password: Callable[[], str]) -> Wifi:
    check_ssid(ssid)
    if not re.fullmatch("[A-Za-z]{2}", country or "") or (country or "").upper() == "UK":
        raise InputError(
            "The Pi keeps its Wi-Fi off until it knows the country. "
            "Give its two-letter ISO code, such as --country GB, US or DE."
        )
    return Wifi(ssid, check_password(ask_password()), str(country).upper())
