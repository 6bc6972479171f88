"""What the gate is told each tick, and all that a rule may look at."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from brainrover.config.safety import SafetyConfig
from brainrover.core.messages import Frame, Link, Measurement, Motion, Side
from brainrover.core.physics import BRAKING_M_S2, LATE_TICK_S, REACTION_S
from brainrover.gate.ranging import Clearance
from brainrover.gate.travel import Travel

_AGE_SHARE = 0.78  # of max_age_s; the rest is for a tick and the sketch's 85 ms ramp to a stop


def is_fresh(age_s: float, limits: SafetyConfig) -> bool:
    """A time from the future is no better than an old one, and nor is NaN."""
    return -LATE_TICK_S <= age_s <= limits.max_age_s * _AGE_SHARE


@dataclass(frozen=True, slots=True)
class Inputs:
    time_s: float
    eeg_time_s: float  # of the last sample that arrived
    link: Link
    clear: Mapping[Side, Clearance]
    page_time_s: float  # when the driver's page last reported
    poor_signal: str = ""  # cause and remedy
    eeg_lossy: bool = False  # samples have been going missing for seconds
    sensors: Mapping[str, Measurement] = field(default_factory=dict)
    look: Callable[[], Frame | None] | None = None  # the camera; a picture costs time
    key_trouble: str = ""  # cause and remedy


@dataclass(frozen=True, slots=True)
class Armed:
    """How it was armed, and what was working then and so must go on working."""

    by_eeg: bool
    eeg: bool
    page: bool
    sonars: set[Side]  # and those that have answered since
    link_resets: int

    @property
    def by_hand(self) -> bool:
        return self.page and not self.by_eeg


@dataclass(slots=True)
class Situation:
    inputs: Inputs
    limits: SafetyConfig
    armed: Armed
    travel: Travel
    paused_s: float  # since the last tick
    wanted: Motion
    motion: Motion  # the same, within the limits

    def is_old(self, time_s: float) -> bool:
        return not is_fresh(self.inputs.time_s - time_s, self.limits)

    @property
    def stopping_m(self) -> float:
        speed_m_s = max(self.motion.speed_m_s, self.inputs.link.odometry.speed_m_s)
        return speed_m_s * REACTION_S + speed_m_s**2 / (2 * BRAKING_M_S2)
