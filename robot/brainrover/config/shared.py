"""Settings of shared control."""

from typing import Literal, Self

from pydantic import Field, model_validator

from brainrover.config.section import Section

ColourName = Literal["red", "orange", "yellow", "green", "blue", "purple", "taught"]
_LEAST_GAP_M = 0.11  # the safety gate's margin ahead, and room to stop


class SharedConfig(Section):
    """Following corridors and fetching an object."""

    colour: ColourName = Field(
        "red", description="The object to fetch; taught is the colour last tapped in the console."
    )
    taught_hue_deg: float = Field(
        0, ge=0, le=360, description="The taught colour's hue: 0 is red, 120 green, 240 blue."
    )
    taught_saturation: float = Field(
        0.8, ge=0.3, le=1, description="How vivid the taught colour is."
    )
    corridor_width_m: float = Field(
        0.5, ge=0.4, le=1, description="From wall to wall. Each corridor may be 10% off."
    )
    speed_m_s: float = Field(0.2, ge=0.05, le=0.3, description="The speed along a corridor.")
    turn_rad_s: float = Field(1.0, ge=0.4, le=1.2, description="The speed of a turn on the spot.")
    offer_s: float = Field(
        4, ge=3, le=15, description="How long each way is offered to the eye-closure switch."
    )
    object_width_m: float = Field(
        0.06, ge=0.02, le=0.12, description="The objects' width, which gives their distance."
    )
    reach_m: float = Field(
        0.15,
        ge=0.12,
        le=0.4,
        description="From the camera, at the robot's front, to the middle of the lowered gripper.",
    )
    camera_height_m: float = Field(0.1, ge=0.03, le=0.4, description="The lens, above the floor.")
    camera_tilt_deg: float = Field(0, ge=0, le=30, description="How far the camera looks down.")
    camera_view_deg: float = Field(
        62, ge=45, le=100, description="The angle that the picture takes in, from side to side."
    )

    @model_validator(mode="after")
    def _object_within_reach(self) -> Self:
        least_m = round(_LEAST_GAP_M + self.object_width_m / 2, 3)
        if self.reach_m < least_m:
            raise ValueError(
                f"shared.reach_m must be at least {least_m} for objects of this width, or the "
                "safety gate would stop the robot short of them. Reach farther, with arm.reach_us"
            )
        return self
