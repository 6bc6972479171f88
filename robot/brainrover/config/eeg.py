"""Settings of the EEG board."""

import re
from typing import Literal

from pydantic import Field, field_validator

from brainrover.config.section import Section
from brainrover.core.recording import channel_key

# macOS hides Bluetooth addresses, and gives each device a UUID instead.
_ADDRESS = re.compile(r"([0-9A-F]{2}:){5}[0-9A-F]{2}|[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}")


class EegConfig(Section):
    """The board and its electrodes."""

    board: str = Field(
        "ganglion",
        description='"ganglion", "cyton" or "cyton_daisy" for a built-in driver, "lsl" for a Lab '
        'Streaming Layer stream, or a BrainFlow board such as "brainflow/synthetic".',
    )
    channels: tuple[str, ...] = Field(
        ("O1", "O2"),
        min_length=1,
        description="The electrode on each input of the board, in order; the rest are unused.",
    )
    mains_hz: Literal[50, 60] = Field(50, description="The mains frequency where you are.")
    address: str = Field(
        "",
        description="Connect only to the board with this Bluetooth address, as "
        "`brainrover-robot scan` shows it. Empty: the only Ganglion in range.",
    )
    radio: Literal["auto", "dongle", "bluetooth"] = Field(
        "auto",
        description='How the built-in driver reaches a Ganglion: the BLED112 "dongle", this '
        'computer\'s own "bluetooth", or "auto" for the dongle if there is one.',
    )
    port: str = Field(
        "auto", min_length=1, description='The dongle\'s serial port; "auto" finds it by USB id.'
    )
    firmware: Literal["auto", 2, 3] = Field(
        "auto", description='The Ganglion\'s firmware: 2, 3, or "auto" to detect it.'
    )
    stream: str = Field(
        "",
        description="The LSL stream's name, source id or NAME@HOST. Empty: the only EEG stream.",
    )
    scale_uv: float | None = Field(
        None,
        gt=0,
        description="The microvolts in one unit of an LSL stream, if its own description is wrong.",
    )
    brainflow: dict[str, str | int] = Field(
        {}, description="Further BrainFlowInputParams, for a board that needs them."
    )

    @field_validator("channels")
    @classmethod
    def _distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        keys = set(map(channel_key, names))
        if len(keys) < len(names) or "" in keys:
            raise ValueError("each input needs a name of its own")
        return names

    @field_validator("address")
    @classmethod
    def _well_formed(cls, address: str) -> str:
        address = address.strip().upper()
        if address and not _ADDRESS.fullmatch(address):
            raise ValueError("it should look like C4:7F:51:0A:9B:E2; see `brainrover-robot scan`")
        return address
