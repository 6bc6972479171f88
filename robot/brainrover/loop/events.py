"""What the loop tells its listeners, in the order that it happens.

The run log, the console and the simulated wearer all listen. A listener runs inside the tick, so
it must not block.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from brainrover.core.messages import (
    Decision,
    Intent,
    Link,
    Marker,
    Measurement,
    Motion,
    Ping,
    Samples,
    Side,
    Sound,
)
from brainrover.plugins.decoder import DecoderOptions
from brainrover.storage.bundle import Bundle


@dataclass(frozen=True, slots=True)
class Decoding:
    """Decoding starts afresh. Later Samples and Markers, in their order, give the Decisions."""

    channels: tuple[str, ...]
    options: DecoderOptions
    bundle: Bundle | None  # None: no model, so only signal quality is judged


@dataclass(frozen=True, slots=True)
class Readings:
    """The sensors, and what was made of them. Sent on starting or stopping, and at 10 Hz."""

    time_s: float
    pings: Mapping[Side, Ping]
    link: Link
    wanted: Motion  # by the controller
    allowed: Motion  # by the gate
    blocked: str = ""
    sensors: Mapping[str, Measurement] = field(default_factory=dict)
    board: str = ""  # the EEG board and its firmware
    state: str = ""  # the controller's


@dataclass(frozen=True, slots=True)
class Arming:
    """The robot was armed or stopped."""

    time_s: float
    armed: bool
    reason: str
    fault: bool = False


Event = Decoding | Samples | Marker | Decision | Intent | Readings | Arming | Sound
Listener = Callable[[Event], None]
