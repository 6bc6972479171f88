"""What a person can say about a recording, where the file says nothing or says it wrongly."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover_host.files.channels import uv_per
from brainrover_host.files.problems import check_rate


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """Each field is the command-line option of the same name."""

    names: Sequence[str] | None = None  # the file's channels, in order; "-" skips one
    rate_hz: float | None = None
    channels: Sequence[str] | None = None  # keep only these
    events: Mapping[str, str] | None = None  # rename these events, and drop the others
    labels: Mapping[str, str] = field(default_factory=dict)  # pattern of file names: their class
    label_column: str | None = None  # its name, or its number from 1
    events_files: Sequence[Path] = ()  # one for each recording, in order
    unit: str | None = None  # of the file's numbers: uV, mV or V
    scale: float | None = None  # microvolts for each count

    def __post_init__(self) -> None:
        if self.rate_hz is not None:
            check_rate(self.rate_hz, "--rate is")
        if self.unit is not None and self.scale is not None:
            raise InputError("--unit and --scale both say what the numbers are. Give only one.")
        if self.unit is not None and uv_per(self.unit) is None:
            raise InputError(
                f"--unit cannot be {self.unit!r}. Give uV, mV or V; for raw counts, give the "
                "microvolts of one count with --scale."
            )
        if self.scale is not None and not (math.isfinite(self.scale) and self.scale > 0):
            raise InputError(
                f"--scale is {self.scale:g}, but it is the microvolts of one count. "
                "Give a number above 0, such as 0.02235 for a Cyton."
            )

    @property
    def uv_per_number(self) -> float | None:
        """None unless `unit` or `scale` overrides what the file says."""
        return self.scale if self.unit is None else uv_per(self.unit)
