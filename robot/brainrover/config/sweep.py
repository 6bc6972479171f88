"""Settings of the sweep controller."""

from typing import Literal

from pydantic import Field

from brainrover.config.section import Section


class SweepConfig(Section):
    """Driving with one switch, and fetching in an ordinary room."""

    speed_m_s: float = Field(0.5, ge=0.05, le=0.5, description="The speed going forward.")
    turn_rad_s: float = Field(0.6, ge=0.2, le=1.2, description="The speed of the sweep.")
    lag_s: float = Field(
        0.75,
        ge=0,
        le=2,
        description="How long your EEG takes to show that you have begun. "
        "Raise it if the robot sets off past the heading that you meant.",
    )
    max_run_m: float = Field(
        10, ge=0.5, le=30, description="It stops after going this far with no command."
    )
    steer_by_camera: bool = Field(
        True, description="Keep straight, and go round things, by what the camera shows."
    )
    offer_s: float = Field(
        14, ge=4, le=15, description="How long an object is on offer before that counts as a no."
    )
    at_home: Literal["put_down", "hold"] = Field(
        "put_down", description="put_down or hold; a held object is put down at the next press."
    )
    marker_m: float = Field(
        0.18, ge=0.05, le=0.6, description="The side of the home marker's black square, as printed."
    )
