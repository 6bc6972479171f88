"""A picture of the whole program at one moment, which other threads may read."""

from dataclasses import dataclass
from typing import Any

from brainrover.core.devices import SourceStatus
from brainrover.eeg.quality import ChannelQuality
from brainrover.loop.status import Status
from brainrover.service.background import Notice, Setup


@dataclass(frozen=True, slots=True)
class View:
    status: Status
    ticks: int
    setup: Setup  # as it is running
    pending: bool  # another setup waits for the robot to be stopped
    source: SourceStatus
    rate_hz: float
    quality: tuple[ChannelQuality, ...]
    notice: Notice | None
    log_trouble: str
    needs_display: bool  # the model, for its flashes
    simulation: dict[str, Any] | None

    @property
    def needs_driver(self) -> bool:
        """Whether this drive depends on a page or program, for its commands or its flashes."""
        return self.status.mode != "eeg" or self.needs_display
