"""Settings of how the robot is driven and reached."""

from pydantic import Field

from brainrover.config.section import Section


class DrivingConfig(Section):
    """How commands become motion."""

    controller: str = Field(
        "auto",
        description="sweep, step, posture, hybrid or shared; auto goes by the model's paradigm.",
    )
    switch: bool = Field(
        True, description="With an alpha model, closing the eyes stops, picks or starts a frame."
    )


class ConsoleConfig(Section):
    """The web console and its API."""

    host: str = Field("0.0.0.0", description="The address to listen on.")
    port: int = Field(8080, ge=1, le=65535, description="The port to listen on.")
    display_delay_ms: int = Field(
        0,
        ge=0,
        le=200,
        description="How long a display takes to show a flash. Each can be given its own on the "
        "Set-up page.",
    )
