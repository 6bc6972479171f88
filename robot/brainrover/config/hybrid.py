"""Settings of the hybrid controller."""

from typing import Self

from pydantic import Field, model_validator

from brainrover.config.section import Section


class HybridConfig(Section):
    """Turning by imagery, at two speeds."""

    low_speed_m_s: float = Field(0.1, ge=0.02, le=0.5, description="The speed that it starts at.")
    high_speed_m_s: float = Field(
        0.3, ge=0.02, le=0.5, description="The speed after a second `faster`."
    )
    turn_deg: float = Field(
        10.0, ge=1, le=13, description="The turn for each command; five may come in a second."
    )
    max_run_m: float = Field(
        10.0, ge=0.5, le=50, description="It stops by itself after this far with no command."
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low_speed_m_s > self.high_speed_m_s:
            raise ValueError("low_speed_m_s must not be more than high_speed_m_s")
        return self
