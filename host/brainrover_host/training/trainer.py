"""What every paradigm's trainer does. Each has `METHODS` (the default first) and `train`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Protocol, cast

from brainrover.decoding.bundle import Bundle
from brainrover.decoding.paradigms import find_paradigm
from brainrover.decoding.verdict import Verdict
from brainrover.messages import Floats
from brainrover.recording import Recording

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


class Trainer(Protocol):
    METHODS: tuple[str, ...]

    def train(
        self, recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
    ) -> Trained:
        """The recordings have the same channels, in the same order, and perhaps other rates."""


def quietly(doing: str, done: int, total: int) -> None:
    """The Progress that shows nothing."""


def find_trainer(paradigm: str) -> Trainer:
    find_paradigm(paradigm)
    return cast(Trainer, import_module(f"brainrover_host.training.{paradigm}"))
