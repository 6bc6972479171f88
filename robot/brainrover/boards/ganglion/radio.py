"""What the driver needs of a radio, and how a Ganglion appears over Bluetooth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol
from uuid import UUID

SERVICE = 0xFE84
RECEIVE = UUID("2d30c082-f39f-4ce6-923f-3484ea480596")
SEND = UUID("2d30c083-f39f-4ce6-923f-3484ea480596")

DISCONNECTED = "The Ganglion disconnected. Check its battery, and bring it nearer."
NO_ANSWER = "The Ganglion did not answer. Bring it nearer, or switch it off and on."
NOT_A_GANGLION = (
    "The device at that address is not a Ganglion. "
    "Set [eeg] address to one that `brainrover-robot scan` shows."
)


@dataclass(frozen=True, slots=True)
class Advert:
    address: str
    name: str
    rssi_dbm: int | None  # None for a board that is connected already


def hear(address: str, name: str, rssi_dbm: int | None) -> Advert:
    """Anything in range may choose its own name, so only printable text is kept."""
    return Advert(address.upper(), "".join(filter(str.isprintable, name)).strip(), rssi_dbm)


def is_ganglion(advert: Advert) -> bool:
    """Some boards give the name of their radio module."""
    return advert.name.casefold().startswith(("ganglion", "simblee"))


class Radio(Protocol):
    """Trouble is an InputError. A wait ends in `live.Closing` once the radio's `stop` is set."""

    name: str

    def scan(self, seconds: float, until_address: str = "") -> Sequence[Advert]:
        """Every device heard, once each. Ends early on hearing `until_address`."""

    def connect(self, address: str) -> None:
        """Connect to a device from the last scan, and subscribe to its packets."""

    def send(self, command: bytes) -> None: ...

    def receive(self) -> Sequence[tuple[bytes, float]]:
        """Packets with their arrival times, after waiting up to `live.POLL_S` for one."""

    def close(self) -> None: ...
