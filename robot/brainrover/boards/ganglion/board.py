"""A Ganglion as a Board: which radio, which board, and its commands."""

import logging
import threading
from contextlib import ExitStack, closing

from brainrover.boards.ganglion import packets
from brainrover.boards.ganglion.dongle import Dongle
from brainrover.boards.ganglion.radio import Advert, Radio, is_ganglion
from brainrover.config.eeg import EegConfig
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.eeg import usb
from brainrover.eeg.assembler import Batch
from brainrover.eeg.live import Impedance

log = logging.getLogger(__name__)

SCAN_S = 3.0
SWITCH_ON = "Switch it on, and close any other program that uses it: its blue light should blink."


def open_radio(config: EegConfig, clock: Clock, stop: threading.Event) -> Radio:
    if config.radio != "bluetooth":
        if device := usb.find_dongle(config.port, usb.BLED112):
            return Dongle(device, clock, stop)
        if config.radio == "dongle":
            raise InputError("No BLED112 dongle is plugged in. Plug it in, or set [eeg] port.")
    try:
        from brainrover.boards.ganglion.bluetooth import Bluetooth
    except ImportError as error:
        raise InputError(
            "Bluetooth needs bleak 3.1 or later, from the `pi` extra. "
            'Plug in the Ganglion\'s dongle, or run `pip install ".[pi]"` in the checkout.'
        ) from error
    return Bluetooth(clock, stop)


def find_ganglions(radio: Radio, seconds: float) -> list[Advert]:
    """Those in range, the strongest first."""
    found = filter(is_ganglion, radio.scan(seconds))
    return sorted(found, key=lambda advert: -(advert.rssi_dbm or 0))


class Ganglion:
    rate_hz = packets.RATE_HZ
    inputs = packets.INPUTS
    has_impedance = True

    def __init__(self, config: EegConfig, clock: Clock) -> None:
        self._config = config
        self._clock = clock
        dongle, bluetooth = "its BLED112 dongle", "this computer's Bluetooth"
        radios = {"dongle": dongle, "bluetooth": bluetooth, "auto": f"{dongle} or {bluetooth}"}
        self.sought = f"a Ganglion, through {radios[config.radio]}"
        self._address = config.address  # once there is one, no other board is ever taken
        self._seen: dict[str, Advert] = {}

    def connect(self, stop: threading.Event) -> "GanglionConnection":
        with ExitStack() as on_failure:
            radio = on_failure.enter_context(closing(open_radio(self._config, self._clock, stop)))
            advert = self._find_pinned(radio) if self._address else self._find_only(radio)
            radio.connect(advert.address)
            on_failure.pop_all()
        name = f"{advert.name or 'Ganglion'} ({advert.address}) over {radio.name}"
        firmware = self._config.firmware
        return GanglionConnection(name, radio, None if firmware == "auto" else firmware)

    def _find_pinned(self, radio: Radio) -> Advert:
        heard = radio.scan(SCAN_S, self._address)
        for advert in heard:
            if advert.address == self._address:
                return advert
        others = ", ".join(sorted(advert.address for advert in heard if is_ganglion(advert)))
        hint = f" To use {others} instead, set [eeg] address." if others else ""
        raise InputError(
            f"Ganglion {self._address} is not heard by {radio.name}. {SWITCH_ON}{hint}"
        )

    def _find_only(self, radio: Radio) -> Advert:
        """Once two have been heard, the one that remains may well be the stranger's."""
        self._seen |= {advert.address: advert for advert in find_ganglions(radio, SCAN_S)}
        if not self._seen:
            raise InputError(f"No Ganglion is heard by {radio.name}. {SWITCH_ON}")
        if len(self._seen) > 1:
            listed = ", ".join(f"{self._seen[key].name} ({key})" for key in sorted(self._seen))
            raise InputError(
                f"Several Ganglions are near: {listed}. Set [eeg] address to yours, and restart."
            )
        (advert,) = self._seen.values()
        self._address = advert.address
        log.warning(
            'Using the only Ganglion in range, %s. If it is yours, set [eeg] address = "%s".',
            advert.name,
            advert.address,
        )
        return advert


class GanglionConnection:
    def __init__(self, name: str, radio: Radio, firmware: int | None) -> None:
        self.name = name
        self._radio = radio
        self._impedance = False
        self._decoder = packets.PacketDecoder(firmware)

    @property
    def firmware(self) -> str:
        return str(self._decoder.firmware or "")

    def start(self, impedance: bool) -> None:
        """The board reads one byte of each write."""
        commands = [b"s", b"z"] if impedance else [b"Z"] * self._impedance + [b"b"]
        self._impedance = impedance
        for command in commands:
            self._radio.send(command)
        self._decoder = packets.PacketDecoder(self._decoder.firmware, started=not impedance)

    def receive(self) -> list[Batch | Impedance]:
        decoded = (self._decoder.decode(*arrival) for arrival in self._radio.receive())
        return [item for item in decoded if item]

    def close(self) -> None:
        self._radio.close()
