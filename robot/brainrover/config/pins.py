"""Settings of the parts on the Pi's own pins and ports. Pins go by their GPIO (BCM) numbers."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from brainrover.config.section import Section
from brainrover.core.messages import SIDES, Side

Pin = Annotated[int, Field(ge=2, le=27)]
PulseUs = Annotated[int, Field(ge=500, le=2500)]
PulsePair = tuple[PulseUs, PulseUs]


class SonarsConfig(Section):
    """The HC-SR04s. Each echo comes through a divider, since it is 5 V."""

    fitted: tuple[Side, ...] = Field(
        SIDES,
        description="The sonars that the robot has. The front one is needed. Without one at each "
        "side it goes at 0.2 m/s at most, and does not follow walls or corridors.",
    )
    front_trigger_pin: Pin = Field(23, description="To the front sonar's Trig.")
    front_echo_pin: Pin = Field(24, description="From the front sonar's Echo.")
    left_trigger_pin: Pin = Field(17, description="To the left sonar's Trig.")
    left_echo_pin: Pin = Field(27, description="From the left sonar's Echo.")
    right_trigger_pin: Pin = Field(22, description="To the right sonar's Trig.")
    right_echo_pin: Pin = Field(25, description="From the right sonar's Echo.")

    @field_validator("fitted")
    @classmethod
    def _has_front(cls, sides: tuple[Side, ...]) -> tuple[Side, ...]:
        if "front" not in sides:
            raise ValueError('it should have "front", since the robot must see where it goes')
        return tuple(side for side in SIDES if side in sides)

    @property
    def absent(self) -> tuple[Side, ...]:
        return tuple(side for side in SIDES if side not in self.fitted)

    @property
    def lack(self) -> str:
        """What is absent, as the start of a reason; empty if nothing is."""
        return f"There is no {' or '.join(self.absent)} sonar (sonars.fitted)" * bool(self.absent)


class ArmConfig(Section):
    """The arm's servos and poses, as pulse widths. `doctor --calibrate` finds the poses."""

    enabled: bool = Field(False, description="The robot has an arm.")
    shoulder_pin: Pin = Field(12, description="To the shoulder servo's signal wire.")
    elbow_pin: Pin = Field(13, description="To the elbow servo's signal wire.")
    gripper_pin: Pin = Field(16, description="To the gripper servo's signal wire.")
    shoulder_limits_us: PulsePair = Field((900, 2100), description="The least and the most.")
    elbow_limits_us: PulsePair = Field((900, 2100), description="The least and the most.")
    gripper_limits_us: PulsePair = Field((900, 2100), description="The least and the most.")
    safe_us: PulsePair = Field(
        (1500, 1500), description="Shoulder and elbow, folded clear of the sonars and camera."
    )
    reach_us: PulsePair = Field(
        (1150, 1750), description="Shoulder and elbow, with the gripper at the floor ahead."
    )
    carry_us: PulsePair = Field(
        (1450, 1650), description="Shoulder and elbow, with the object above the front sonar."
    )
    open_us: PulseUs = Field(1300, description="The gripper, open.")
    closed_us: PulseUs = Field(1700, description="The gripper, closed on the object.")
    speed_us_s: float = Field(
        600, ge=100, le=2000, description="The fastest change of any pulse; 600 is about 55°/s."
    )

    @model_validator(mode="after")
    def _poses_within_limits(self) -> Self:
        poses = {"safe_us": self.safe_us, "reach_us": self.reach_us, "carry_us": self.carry_us}
        for joint, pulses in {
            "shoulder": {key: pose[0] for key, pose in poses.items()},
            "elbow": {key: pose[1] for key, pose in poses.items()},
            "gripper": {"open_us": self.open_us, "closed_us": self.closed_us},
        }.items():
            least, most = getattr(self, f"{joint}_limits_us")
            for key, pulse in pulses.items():
                if not least <= pulse <= most:
                    raise ValueError(
                        f"arm.{key} puts the {joint} at {pulse}, outside arm.{joint}_limits_us "
                        f"({least} to {most}). Change one of them"
                    )
        return self


class ButtonConfig(Section):
    """The button."""

    pin: Pin = Field(26, description="The button joins this pin to ground.")


class SoundsConfig(Section):
    """The buzzer or speaker."""

    output: Literal["passive", "active", "speaker", "none"] = Field(
        "passive",
        description="A passive buzzer plays any pitch, an active one only its own; "
        "speaker is the default ALSA device.",
    )
    pin: Pin = Field(18, description="To the buzzer.")


class CameraConfig(Section):
    """The camera."""

    kind: Literal["auto", "usb", "csi", "none"] = Field(
        "auto", description="auto takes a USB camera if there is one, or else a CSI one."
    )
    device: str = Field(
        "auto", min_length=1, description="A USB camera's device, if there are several."
    )
    width_px: int = Field(320, ge=160, le=1280, description="Pictures are 4:3, and this wide.")
    rate_hz: int = Field(10, ge=5, le=30, description="Pictures a second.")
    upside_down: bool = Field(False, description="The camera is mounted upside down.")


def claim_pins(
    sonars: SonarsConfig, arm: ArmConfig, button: ButtonConfig, sounds: SoundsConfig
) -> dict[int, str]:
    """The setting that takes each pin in use. Raises ValueError if two take the same one."""
    sections: dict[str, Section] = {"sonars": sonars, "button": button}
    if arm.enabled:
        sections["arm"] = arm
    if sounds.output in ("passive", "active"):
        sections["sounds"] = sounds
    claimed: dict[int, str] = {}
    for name, section in sections.items():
        for key, pin in section:
            if section is sonars and key.startswith(sonars.absent):
                continue
            if key.endswith("pin") and claimed.setdefault(pin, f"{name}.{key}") != f"{name}.{key}":
                raise ValueError(
                    f"{claimed[pin]} and {name}.{key} are both GPIO {pin}. Give each its own pin"
                )
    return claimed
