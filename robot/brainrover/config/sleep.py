"""Settings of when the robot falls asleep, and what waking it may do."""

from pydantic import Field

from brainrover.config.section import Section


class SleepConfig(Section):
    """Asleep, the robot is armed but obeys no driving command. The limits only tighten."""

    after_s: float = Field(
        20, ge=5, le=20, description="It falls asleep after standing this long with no command."
    )
    max_travel_m: float = Field(
        50, ge=1, le=50, description="It falls asleep after going this far since it was last woken."
    )
    rearm_after_dropout: bool = Field(
        False,
        description="After a fault that was only a radio drop-out, the waking cues arm it again.",
    )
