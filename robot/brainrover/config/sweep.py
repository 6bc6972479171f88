"""Settings of the sweep controller."""

from pydantic import Field

from brainrover.config.section import Section


class SweepConfig(Section):
    """Driving with one switch."""

    speed_m_s: float = Field(0.5, ge=0.05, le=0.5, description="The speed going forward.")
    turn_rad_s: float = Field(0.5, ge=0.2, le=1.2, description="The speed of the sweep.")
    lag_s: float = Field(
        0.5,
        ge=0,
        le=2,
        description="How long your EEG takes to show that you have begun. "
        "Raise it if the robot sets off past the heading that you meant.",
    )
    max_run_m: float = Field(
        10, ge=0.5, le=30, description="It stops after going this far with no command."
    )
