"""What the stages hand to each other.

There are two time lines. A `time_s` is on the robot's clock. A `t` is on the EEG stream: a
sample's index divided by the rate, so that it means the same live and in a file.
Angles and turns are positive to the left.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import count
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Image = NDArray[np.uint8]
Box = tuple[float, float, float, float]  # in a picture: left, top, right and bottom, from 0 to 1


@dataclass(frozen=True, slots=True)
class Samples:
    """The next stretch of a source's stream. Stretches follow each other with no hole."""

    uv: Floats  # (channels, n); NaN where samples were lost and the gap is too long to bridge
    start: int  # stream index of the first sample
    time_s: float  # when the last sample was taken, by the sample clock
    lost: int = 0  # how many of the n never arrived, bridged or not


@dataclass(frozen=True, slots=True)
class Marker:
    """An event on the stream. A label is `kind` or `kind/item`: `frame`, `flash/left`."""

    t: float
    label: str
    duration_s: float = 0.0

    @property
    def kind(self) -> str:
        return self.label.partition("/")[0]

    @property
    def item(self) -> str:
        return self.label.partition("/")[2]

    @property
    def hz(self) -> float | None:
        """For a gaze at something that flickers, such as `left/17`."""
        number = self.item.lower().removesuffix("hz").strip()
        is_number = number.replace(".", "", 1).isdecimal()
        return float(number) if is_number and self.kind not in (*FLASHES, "flash") else None


FLASHES = ("target", "nontarget")  # the kinds of marker of a flash in a calibration


@dataclass(frozen=True, slots=True)
class Decision:
    """A decoder's reading of one window."""

    t: float  # the last sample used
    p: Mapping[str, float] | None  # None for a rejected window
    command: str | None = None
    onset: float | None = None  # of the cued item that this answers
    evidence: Mapping[str, float] = field(default_factory=dict)  # toward each command, 0 to 1
    closes: bool = False  # ends a code frame or a selection, with or without a command
    reason: str = ""  # why the window was rejected or the command withheld
    began_t: float | None = None  # when the signal of a self-paced command began, if that is known
    # How far the wearer is in a switch's state, such as closed eyes: about 0 out of it, 1 in it.
    level: float | None = field(default=None, compare=False)
    threshold: float = 1.0  # the evidence that a command needs; for display
    bits: tuple[float, ...] = ()  # of a code frame: how closed the eyes seemed in each, 0 to 1

    def began_s(self, now_s: float) -> float | None:
        """`began_t` on the robot's clock, for a decision that has just been made."""
        return None if self.began_t is None else now_s - (self.t - self.began_t)


@dataclass(frozen=True, slots=True)
class Intent:
    """A command for the controller, from the decoder or from the console's API."""

    command: str
    time_s: float
    began_s: float | None = None  # when the wearer began to give it, if the decoder can tell


@dataclass(frozen=True, slots=True)
class Motion:
    speed_m_s: float = 0.0
    turn_rad_s: float = 0.0

    @property
    def moving(self) -> bool:
        return self.speed_m_s != 0 or self.turn_rad_s != 0


STILL = Motion()

Side = Literal["front", "left", "right"]
SIDES: tuple[Side, ...] = ("front", "left", "right")


class Echo(StrEnum):
    """What one ping of an HC-SR04 gave."""

    HEARD = "heard"  # an echo within the sensor's range
    FAR = "far"  # an echo from beyond it
    NONE = "none"  # the sensor timed out: open space, or a soft or slanted surface
    DEAD = "dead"  # the sensor did not answer its trigger


@dataclass(frozen=True, slots=True)
class Ping:
    echo: Echo
    range_m: float | None  # from the sensor's face; only with HEARD
    time_s: float


NO_PING = Ping(Echo.DEAD, None, float("-inf"))  # of a sonar that is absent, or not yet fired


@dataclass(frozen=True, slots=True)
class Measurement:
    """What one of the further sensors last read, in its own unit."""

    value: float
    time_s: float
    warning: str = ""  # cause and remedy, to be shown, sounded and logged


@dataclass(frozen=True, slots=True)
class Battery:
    """The motors' battery."""

    volts: float  # smoothed
    low: bool
    flat: bool


@dataclass(frozen=True, slots=True)
class Odometry:
    """Totals since the program started: from encoders, or else from the motors' duty."""

    distance_m: float = 0.0  # signed; reversing takes from it
    heading_rad: float = 0.0  # not wrapped
    speed_m_s: float = 0.0
    turn_rad_s: float = 0.0


@dataclass(frozen=True, slots=True)
class Link:
    """The motor link, as of the sketch's last telemetry."""

    ready: bool
    time_s: float  # of the last telemetry that acknowledged a recent frame; -inf before any
    resets: int  # goes up when the sketch reboots or times out under way, or the port is lost
    odometry: Odometry
    detail: str = ""  # cause and remedy of the latest trouble
    presumed: Odometry | None = None  # with travel that may have gone uncounted, once there is any
    guards: tuple[str, ...] = ()  # the bumpers and cliff sensors that are tripped
    battery: Battery | None = None  # None if it is not measured
    sketch: str = ""  # its version and build, once it has said


@dataclass(frozen=True, slots=True)
class Frame:
    bgr: Image  # (height, width, 3)
    time_s: float


@dataclass(frozen=True, slots=True)
class Stimulus:
    """For a display to show: a flash of each item of `order` in turn, or steady flicker."""

    number: int  # a new number starts a new sequence
    layout: str  # such as `arrows`
    order: tuple[str, ...]
    flash_s: float
    interval_s: float  # from one flash's onset to the next
    target: str | None = None  # the item that the wearer is told to watch
    hz: Mapping[str, float] = field(default_factory=dict)  # of each item that flickers

    @property
    def duration_s(self) -> float:
        return len(self.order) * self.interval_s


next_stimulus_number = count(1).__next__


class Sound(StrEnum):
    SEARCHING = "searching"
    READY = "ready"
    POOR_SIGNAL = "poor_signal"
    ARMED = "armed"
    STOPPED = "stopped"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    FAULT = "fault"
    GET_READY = "get_ready"  # a code frame or a calibration trial is about to start
    BIT = "bit"  # the start of each bit of a code frame
    FRAME_END = "frame_end"
    CLOSE_EYES = "close_eyes"
    OPEN_EYES = "open_eyes"
    OFFER_LEFT = "offer_left"
    OFFER_FORWARD = "offer_forward"
    OFFER_RIGHT = "offer_right"
    DONE = "done"
    TURNING = "turning"
    SETTING_OFF = "setting_off"
    BLOCKED = "blocked"
    OFFER_ERRAND = "offer_errand"
    LOST = "lost"
    ASLEEP = "asleep"
    AWAKE = "awake"
    LOW_POWER = "low_power"
    LET_GO = "let_go"  # of the button, to shut down
    POWER_OFF = "power_off"  # it is safe to pull the plug
