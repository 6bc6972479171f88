"""The safety gate's limits. Each bound is the promise itself, so a limit can only be tightened."""

from pydantic import Field

from brainrover.config.section import Section


class SafetyConfig(Section):
    """Limits that can be tightened, never switched off."""

    max_age_s: float = Field(
        0.5, ge=0.25, le=0.5, description="Stop when EEG, range or link data is this old."
    )
    max_speed_m_s: float = Field(0.5, gt=0, le=0.5, description="The fastest forward speed.")
    max_turn_rad_s: float = Field(1.2, gt=0, le=1.2, description="The fastest turn.")
    max_reverse_m_s: float = Field(0.1, gt=0, le=0.1, description="The fastest reverse speed.")
    max_reverse_m: float = Field(
        0.3, ge=0, le=0.3, description="How far it may reverse before it has to go forward again."
    )
    max_unconfirmed_m: float = Field(
        4.0,
        ge=0.5,
        le=4.0,
        description="With no encoders, how far one move goes while no sensor shows that it does.",
    )
    front_margin_m: float = Field(
        0.08, ge=0.08, le=1, description="The room left ahead after stopping."
    )
    side_margin_m: float = Field(
        0.05, ge=0.05, le=1, description="It does not go forward with anything this near its side."
    )
    body_radius_m: float = Field(
        0.1, ge=0.1, le=0.4, description="Half the robot's width. The sonars sit on this circle."
    )
