"""What every reader is given, and what it gives back."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover_host.files.counters import Counts
from brainrover_host.files.options import ReadingOptions


@dataclass(frozen=True)
class Source:
    path: Path  # as the person named it: for messages, and to find the files beside it
    plain: Path  # where its bytes are, unpacked
    options: ReadingOptions

    def __str__(self) -> str:
        return str(self.path)


@dataclass(frozen=True)
class Clock:
    """Where the file's rows lie in the recording, so that a table of events can point at them."""

    places: Counts = field(default_factory=lambda: np.zeros(0, np.int64))  # none: no gaps
    stamps_s: Floats | None = None  # of each row, on the file's own clock
    s_per_stamp: float = 1.0  # the unit in which the file writes them
    counter: Floats | None = None  # of each row
    first_sample: int = 0  # the number that the file gives it


@dataclass(frozen=True)
class Saved:
    recording: Recording
    stated_uv: float | None = 1.0  # for each of the file's numbers; None if it does not say
    clock: Clock = field(default_factory=Clock)
