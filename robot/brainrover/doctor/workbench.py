"""What the checks work with and what they give."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from brainrover.config import Config
from brainrover.hardware.pi import Parts

TICK_S = 0.01

Verdict = Literal["ok", "warn", "fail", "skip"]


@dataclass(frozen=True, slots=True)
class Finding:
    part: str
    verdict: Verdict
    detail: str  # for `warn` and `fail`: the cause and the remedy


@dataclass(frozen=True, slots=True)
class Workbench:
    """A robot under test, real or simulated."""

    config: Config
    parts: Parts
    sleep: Callable[[float], None]

    def ticks(self, seconds: float) -> Iterator[float]:
        """Yield the time gone by, every TICK_S for this long."""
        clock = self.parts.clock
        start_s = clock()
        while (elapsed_s := clock() - start_s) < seconds:
            yield elapsed_s
            self.sleep(TICK_S)
