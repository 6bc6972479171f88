"""Settings of the drive."""

from pydantic import Field

from brainrover.config.section import Section


class MotorsConfig(Section):
    """The Arduino and the wheels. `brainrover-robot doctor --calibrate` measures most of these."""

    port: str = Field(
        "auto", min_length=1, description="The Arduino's serial port; auto finds it by USB id."
    )
    wheel_base_m: float = Field(
        0.16, ge=0.05, le=1, description="From the middle of one wheel or track to the other's."
    )
    top_speed_m_s: float = Field(0.65, ge=0.05, le=3, description="The speed at full duty.")
    min_duty: float = Field(
        0.25, ge=0, le=0.8, description="The share of full power below which the wheels stand."
    )
    flip_left: bool = Field(False, description="The left motor is wired backward.")
    flip_right: bool = Field(False, description="The right motor is wired backward.")
    trim: float = Field(
        0.0,
        ge=-0.3,
        le=0.3,
        description="The share of speed moved from the right wheel to the left. "
        "Raise it if the robot veers left.",
    )
    turn_scale: float = Field(
        1.0, ge=0.5, le=3, description="Raise it if turns fall short, as they do on tracks."
    )
    encoder_ticks_per_m: float = Field(
        0.0,
        ge=0,
        le=10_000,
        description="Encoder pulses for each metre that a wheel rolls; 0 without encoders.",
    )
