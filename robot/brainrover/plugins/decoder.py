"""What every paradigm's decoder does."""

from dataclasses import dataclass
from typing import Protocol

from brainrover.core.messages import Decision, Floats, Marker

MARKER_LATENESS_S = 1.0
"""A marker may reach a decoder at any time before its sample, or up to this long after it."""


@dataclass(frozen=True, slots=True)
class DecoderOptions:
    rate_hz: float  # of the samples pushed, which need not be the rate trained at
    mains_hz: float = 50.0
    switch: bool = False  # for a paradigm that has a switch: report that too


class Decoder(Protocol):
    """Causal, and indifferent to how its samples are cut into chunks."""

    @property
    def due_t(self) -> float:
        """When the sample that brings the next decision is taken, by the cues so far; or inf.

        The live loop wakes for it. Too early an answer costs a tick, and too late one some delay.
        """

    def push(self, uv: Floats) -> list[Decision]:
        """Take the next samples: (the model's channels, n), with NaN for those lost."""

    def mark(self, marker: Marker) -> None:
        """Take note of a cue. `reset` drops evidence and open cues; unknown kinds are ignored."""
