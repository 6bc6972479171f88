"""Settings of the drive."""

from typing import Literal

from pydantic import Field

from brainrover.config.arduino import HEADER, NONE, ArduinoPin
from brainrover.config.drivers import DRIVERS
from brainrover.config.section import Section


class MotorsConfig(Section):
    """The Arduino and the wheels. `brainrover-robot doctor --calibrate` measures most of these."""

    port: str = Field(
        "auto", min_length=1, description="The Arduino's serial port; auto finds it by USB id."
    )
    board: Literal["uno", "nano"] = Field(
        "uno", description="uno or nano, or a copy. Its bootloader and USB chip are detected."
    )
    driver: Literal["l298n", "tb6612", "drv8833", "l9110", "pwm_dir"] = Field(
        "l298n",
        description="l298n, tb6612, drv8833, l9110, or pwm_dir for one with a PWM and a direction "
        "input, such as Cytron's.",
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
    left_pwm_pin: ArduinoPin = Field(
        HEADER["ENA"], description="Every driver: to ENA, PWMA, AIN1, A-IA or PWM1."
    )
    right_pwm_pin: ArduinoPin = Field(
        HEADER["ENB"], description="Every driver: to ENB, PWMB, BIN1, B-IA or PWM2."
    )
    left_in1_pin: ArduinoPin = Field(HEADER["IN1"], description="l298n, tb6612: to IN1 or AIN1.")
    left_in2_pin: ArduinoPin = Field(HEADER["IN2"], description="l298n, tb6612: to IN2 or AIN2.")
    right_in1_pin: ArduinoPin = Field(HEADER["IN3"], description="l298n, tb6612: to IN3 or BIN1.")
    right_in2_pin: ArduinoPin = Field(HEADER["IN4"], description="l298n, tb6612: to IN4 or BIN2.")
    left_pwm2_pin: ArduinoPin = Field("D5", description="drv8833, l9110: to AIN2 or A-IB.")
    right_pwm2_pin: ArduinoPin = Field("D6", description="drv8833, l9110: to BIN2 or B-IB.")
    left_dir_pin: ArduinoPin = Field("D4", description="pwm_dir: to DIR1.")
    right_dir_pin: ArduinoPin = Field("D7", description="pwm_dir: to DIR2.")
    left_encoder_pin: ArduinoPin = Field(
        HEADER["LEFT_ENCODER"], description='From the left encoder; "none" frees the pin.'
    )
    right_encoder_pin: ArduinoPin = Field(
        HEADER["RIGHT_ENCODER"], description='From the right encoder; "none" frees the pin.'
    )

    def pins(self) -> dict[str, str]:
        """The pins in use, by key. Raises ValueError for one that is set and cannot be used."""
        used = [
            f"{side}_{role}_pin"
            for side in ("left", "right")
            for role in DRIVERS[self.driver].inputs
        ]
        for key, pin in self:
            if key.endswith("encoder_pin"):
                if pin == NONE and self.encoder_ticks_per_m:
                    raise ValueError(
                        f"motors.{key} is none, but motors.encoder_ticks_per_m is set. "
                        "Give the pin, or set that to 0"
                    )
                used += [key] * (pin != NONE)
            elif key.endswith("_pin") and key not in used and pin != _FIELDS[key].default:
                raise ValueError(
                    f'motors.{key} means nothing to motors.driver = "{self.driver}", whose pins '
                    f"are {', '.join(used)}. Remove it, or change the driver"
                )
        return {key: getattr(self, key) for key in used}


_FIELDS = MotorsConfig.model_fields
