"""What every paradigm's trainer does. Each has `METHODS` (the default first) and `train`.

For the report it may have `FIGURES`, `SPECTRUM_HINT`, `responses` and `sections`; for `compare`,
`rivals`; and `evaluate`, if the one in `evaluation.py` does not suit it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, cast

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict
from brainrover.plugins.paradigm import find_paradigm
from brainrover.plugins.registry import Lazy
from brainrover.storage.bundle import Bundle

Progress = Callable[[str, int, int], None]
"""Called with what is being done, the steps finished and the steps in all."""


@dataclass(frozen=True)
class Trained:
    bundle: Bundle  # with its verdict
    patterns: Mapping[str, Floats] = field(default_factory=dict)  # a weight for each channel

    @property
    def verdict(self) -> Verdict:
        assert self.bundle.verdict is not None, "every trainer gives a verdict"
        return self.bundle.verdict


@dataclass(frozen=True)
class Curves:
    x: Floats
    by_label: dict[str, Floats]  # (channels, len(x))


@dataclass(frozen=True)
class Section:
    """A part of the report that a trainer's `sections(bundle, recordings)` adds."""

    title: str
    note: str
    unit: str
    shown: Curves | Mapping[str, Floats]  # against time from the cue, or as maps of the head


class Trainer(Protocol):
    METHODS: tuple[str, ...]

    def train(
        self, recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
    ) -> Trained:
        """The recordings have the same channels, in the same order, and perhaps other rates."""


def quietly(doing: str, done: int, total: int) -> None:
    """The Progress that shows nothing."""


def find_trainer(paradigm: str) -> Trainer:
    module = find_paradigm(paradigm).trainer or f"brainrover_host.training.{paradigm}"
    return cast(Trainer, Lazy(module).load())
