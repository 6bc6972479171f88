"""Settings of the step and posture controllers."""

from pydantic import Field

from brainrover.config.section import Section


class StepConfig(Section):
    """One bounded move for each command."""

    forward_m: float = Field(1.0, ge=0.05, le=3, description="How far `forward` goes.")
    reverse_m: float = Field(0.2, ge=0.05, le=0.3, description="How far `reverse` goes.")
    turn_deg: float = Field(45, ge=5, le=180, description="How far `left` and `right` turn.")
    speed_m_s: float = Field(0.3, ge=0.05, le=0.5, description="The speed of a step forward.")
    turn_rad_s: float = Field(0.8, ge=0.1, le=1.2, description="The speed of a turn.")


class PostureConfig(Section):
    """Forward, left, right and stop from two classes."""

    speed_m_s: float = Field(0.5, ge=0.05, le=0.5, description="The speed going forward.")
    turn_rad_s: float = Field(0.28, ge=0.1, le=1.2, description="The speed of a turn.")
    max_run_m: float = Field(
        15, ge=0.5, le=30, description="It stops after going this far with no command."
    )
    hesitate: bool = Field(True, description="Slow down while a command is taking shape.")
    skirt_walls: bool = Field(
        True, description="Run beside a wall that is met at a slant, rather than stop at it."
    )
