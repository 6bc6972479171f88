"""What the console, the API and the simulator may ask of the loop, through `Robot.submit`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from brainrover.core.messages import Motion

Mode = Literal["eeg", "commands", "manual", "key"]
"""Who drives: the decoder, `Command` requests, `Hold` requests, or a key that is the switch."""


@dataclass(frozen=True, slots=True)
class ArmRobot:
    mode: Mode = "eeg"


@dataclass(frozen=True, slots=True)
class Stop:
    """Disarm, and pause a calibration."""

    reason: str = "STOP was pressed."
    fault: bool = False
    code: str = "stopped"


@dataclass(frozen=True, slots=True)
class Command:
    command: str


@dataclass(frozen=True, slots=True)
class Hold:
    """Manual motion, which lapses unless it is repeated."""

    motion: Motion


@dataclass(frozen=True, slots=True)
class StartFrame:
    """Start a code frame, as the button does."""


@dataclass(frozen=True, slots=True)
class Presence:
    """The driver's page is visible. Manual driving and flashes need this several times a second."""


@dataclass(frozen=True, slots=True)
class Flash:
    """A display showed an item of the stimulus with this number."""

    number: int
    item: str
    time_s: float


@dataclass(frozen=True, slots=True)
class Flicker:
    """How a display is getting on with the flickering stimulus of this number."""

    number: int
    steady_s: float  # since it began, or last dropped a frame
    frame_hz: float


@dataclass(frozen=True, slots=True)
class Calibrate:
    paradigm: str
    trials: int | None = None  # of each class; None for the protocol's own number
    choices: Mapping[str, float] | None = None  # those that are not to keep their defaults


@dataclass(frozen=True, slots=True)
class Practise:
    """Practise with the active model. It is paused, resumed and ended as a calibration is."""

    exercise: str | None = None  # None for the paradigm's first
    trials: int | None = None  # of each cue


@dataclass(frozen=True, slots=True)
class SteerCalibration:
    action: Literal["pause", "resume", "end"]
    reason: str = "Paused."


@dataclass(frozen=True, slots=True)
class MeasureImpedance:
    on: bool


Request = (
    ArmRobot
    | Stop
    | Command
    | Hold
    | StartFrame
    | Presence
    | Flash
    | Flicker
    | Calibrate
    | Practise
    | SteerCalibration
    | MeasureImpedance
)
