"""The source of `brainrover try`. It outlives each simulated robot, and so stays connected."""

from collections.abc import Mapping
from typing import Any

from brainrover.config.eeg import EegConfig
from brainrover.core.clock import Clock
from brainrover.core.devices import SourceStatus
from brainrover.core.messages import Samples
from brainrover.core.recording import Recording
from brainrover.eeg.live import LiveSource
from brainrover.eeg.played import PlayedBoard
from brainrover.eeg.sources import open_source


class Headset:
    """An EegSource, once `configure` has been called. Only `release` really closes it."""

    def __init__(self, clock: Clock, asked: Mapping[str, Any], played: Recording | None) -> None:
        """`asked` goes before the [eeg] settings. A recording that is `played` replaces both."""
        self._clock, self._asked, self._played = clock, asked, played
        self._settings: dict[str, Any] | None = None

    def configure(self, config: EegConfig) -> None:
        config = config.model_copy(update=self._asked)
        settings = {} if self._played else config.model_dump(exclude={"mains_hz"})
        if settings == self._settings:
            return
        self.release()
        if played := self._played:
            board = PlayedBoard(played, self._clock)
            self._source = LiveSource(board, played.channels, self._clock)
        else:
            self._source = open_source(config, self._clock)
        self._settings = settings
        self.sought = self._source.sought or f"the board {config.board}"

    @property
    def channels(self) -> tuple[str, ...]:
        return self._source.channels

    @property
    def rate_hz(self) -> float:
        return self._source.rate_hz

    def read(self) -> Samples | None:
        return self._source.read()

    def wait(self, after_s: float, seconds: float) -> None:
        self._source.wait(after_s, seconds)

    def status(self) -> SourceStatus:
        return self._source.status()

    def measure_impedance(self, on: bool) -> None:
        self._source.measure_impedance(on)

    def close(self) -> None:
        """The next simulated robot will want it."""

    def release(self) -> None:
        if self._settings is not None:
            self._settings = None
            self._source.close()
