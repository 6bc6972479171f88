"""Settings of the EEG board."""

from typing import Literal

from pydantic import Field

from brainrover.config.section import Section


class EegConfig(Section):
    """The board and its electrodes."""

    channels: tuple[str, ...] = Field(
        ("O1", "O2"),
        min_length=1,
        description="The electrode on each input of the board, in order; the rest are unused.",
    )
    mains_hz: Literal[50, 60] = Field(50, description="The mains frequency where you are.")
