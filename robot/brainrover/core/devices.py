"""What the loop needs of each device. No method may block, except `close`, briefly, and `wait`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from brainrover.core.messages import Frame, Link, Measurement, Motion, Ping, Samples, Side, Sound

ArmPose = Literal["safe", "reach", "carry"]


@dataclass(frozen=True, slots=True)
class SourceStatus:
    state: Literal["searching", "streaming", "impedance"]
    detail: str = ""  # while searching: cause and remedy
    impedance_kohm: Mapping[str, float] | None = None  # by channel, as last measured
    board: str = ""  # its name, and its firmware where that is known


class EegSource(Protocol):
    @property
    def channels(self) -> tuple[str, ...]: ...

    @property
    def rate_hz(self) -> float: ...

    def read(self) -> Samples | None:
        """All that arrived since the last call. An outage shows as at most a second of NaN."""

    def wait(self, after_s: float, seconds: float) -> None:
        """Between ticks: return once samples have arrived after that time, or in `seconds`."""

    def status(self) -> SourceStatus: ...

    def measure_impedance(self, on: bool) -> None:
        """Swap EEG for impedance, or back. Raises InputError on a board that cannot."""

    def close(self) -> None: ...


class Motors(Protocol):
    def poll(self) -> Link:
        """Read telemetry, and look after the connection. Called every tick."""

    def drive(self, motion: Motion) -> None:
        """Called every tick. Nothing is sent between calls, so a frozen loop stops the motors."""

    def close(self) -> None: ...


class Sonars(Protocol):
    def read(self) -> Mapping[Side, Ping]:
        """The latest ping of each sonar. One that has not been fired yet is DEAD."""

    def close(self) -> None: ...


class Sensor(Protocol):
    def read(self) -> Measurement: ...

    def close(self) -> None: ...


class Button(Protocol):
    def is_down(self) -> bool:
        """True while it is held, and once for a press that came and went since the last call."""

    def close(self) -> None: ...


class KeyChoice(NamedTuple):
    device: str
    address: str
    codes: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class KeyState:
    down: bool = False  # as a Button's
    trouble: str = ""  # while it is not connected: cause and remedy


class Key(Protocol):
    """The key in the wearer's hand."""

    def use(self, choice: KeyChoice | None) -> None: ...

    def read(self) -> KeyState: ...

    def choose(self, within_s: float) -> KeyChoice:
        """Wait for any key to be pressed, or raise InputError. Call it from another thread."""

    def close(self) -> None: ...


class Sounds(Protocol):
    def play(self, sound: Sound) -> None: ...

    def close(self) -> None: ...


class Arm(Protocol):
    """The servo arm."""

    def move(self, pose: ArmPose, grip: bool) -> bool:
        """Ease a little toward the goal; True once there. Between calls the arm holds still."""

    def close(self) -> None: ...


class Camera(Protocol):
    def latest(self) -> Frame | None:
        """The newest picture, or None if there is none. May be called from any thread."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Devices:
    eeg: EegSource
    motors: Motors
    sonars: Sonars
    button: Button
    sounds: Sounds
    arm: Arm | None = None
    camera: Camera | None = None
    sensors: Mapping[str, Sensor] = field(default_factory=dict)  # those in `brainrover.sensors`
    key: Key | None = None


def trouble_of(device: Camera | Sounds | None) -> str:
    """Cause and remedy, from a driver that goes on without its device and keeps a `trouble`."""
    return getattr(device, "trouble", "")
