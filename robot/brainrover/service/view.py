"""A picture of the whole program at one moment, which other threads may read."""

from dataclasses import dataclass
from typing import Any

from brainrover.devices import SourceStatus
from brainrover.eeg.quality import ChannelQuality
from brainrover.loop.cueing import CUES, Cues
from brainrover.service.keeper import Notice, Setup
from brainrover.status import Status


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
    simulation: dict[str, Any] | None

    @property
    def needs_driver(self) -> bool:
        """Whether this drive depends on a page or program, for its commands or its flashes."""
        bundle = self.setup.bundle
        cues = CUES.get(bundle.paradigm, Cues) if bundle else Cues
        return self.status.mode != "eeg" or cues.needs_display
