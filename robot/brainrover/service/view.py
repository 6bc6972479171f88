"""A picture of the whole program at one moment, which other threads may read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from brainrover.core.devices import SourceStatus
from brainrover.core.messages import Decision
from brainrover.eeg.quality import ChannelQuality
from brainrover.loop.status import Status
from brainrover.service.background import Notice, Setup
from brainrover.service.computer import ComputerStatus
from brainrover.service.training import TrainingStatus


@dataclass(frozen=True, slots=True)
class Lately:
    blocked: str = ""  # why the gate last refused a move, until the robot next moves
    answer: Decision | None = None  # to the last code frame or selection of this drive
    thresholds: Mapping[str, float] = field(default_factory=dict)  # of each command's evidence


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
    lately: Lately = field(default_factory=Lately)
    training: TrainingStatus | None = None
    storage_troubles: tuple[str, ...] = ()  # damage found at the start, and unsaved calibrations
    computer: ComputerStatus | None = None

    @property
    def needs_page(self) -> bool:
        """Whether what is under way would stop without a page in view."""
        now = self.status
        if now.calibration:
            return now.calibration.needs_screen and not now.calibration.paused
        return now.armed and now.mode != "commands" and self.needs_driver

    @property
    def needs_driver(self) -> bool:
        """Whether this drive depends on a page or program, for its commands or its flashes."""
        return self.needs_display if self.status.mode == "eeg" else self.status.mode != "key"
