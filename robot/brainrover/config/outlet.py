"""Settings of what the robot sends over the Lab Streaming Layer."""

from pydantic import Field

from brainrover.config.section import Section


class OutletConfig(Section):
    """Sending EEG, markers and commands over the Lab Streaming Layer."""

    enabled: bool = Field(
        False,
        description="LSL has no access control: anyone on the network can then read the EEG.",
    )
    name: str = Field(
        "brainrover",
        min_length=1,
        max_length=80,
        pattern=r"^[\w .-]+$",
        description="The streams are NAME-eeg, NAME-markers and NAME-commands.",
    )
