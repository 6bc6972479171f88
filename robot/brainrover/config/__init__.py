"""The one description of a robot, as read from robot.toml by `config.file`."""

from math import sqrt
from typing import Self

from pydantic import StrictInt, model_validator

from brainrover.config.arduino import NONE, BatteryConfig, BumpersConfig, CliffConfig, check_pins
from brainrover.config.control import PostureConfig, StepConfig
from brainrover.config.eeg import EegConfig
from brainrover.config.hybrid import HybridConfig
from brainrover.config.key import KeyConfig
from brainrover.config.logs import LogsConfig
from brainrover.config.motors import MotorsConfig
from brainrover.config.outlet import OutletConfig
from brainrover.config.pins import (
    ArmConfig,
    ButtonConfig,
    CameraConfig,
    SonarsConfig,
    SoundsConfig,
    claim_pins,
)
from brainrover.config.safety import SafetyConfig
from brainrover.config.section import Section
from brainrover.config.session import ConsoleConfig, DrivingConfig
from brainrover.config.shared import SharedConfig
from brainrover.config.sleep import SleepConfig
from brainrover.config.sweep import SweepConfig
from brainrover.config.wifi import WifiConfig
from brainrover.core.physics import BRAKING_M_S2, GUARD_STOP_S, NO_SIDE_SONAR_M_S

FORMAT_VERSION = 1


class Config(Section):
    format_version: StrictInt = FORMAT_VERSION
    eeg: EegConfig = EegConfig()
    driving: DrivingConfig = DrivingConfig()
    sweep: SweepConfig = SweepConfig()
    step: StepConfig = StepConfig()
    posture: PostureConfig = PostureConfig()
    hybrid: HybridConfig = HybridConfig()
    shared: SharedConfig = SharedConfig()
    sleep: SleepConfig = SleepConfig()
    safety: SafetyConfig = SafetyConfig()
    motors: MotorsConfig = MotorsConfig()
    sonars: SonarsConfig = SonarsConfig()
    bumpers: BumpersConfig = BumpersConfig()
    cliff: CliffConfig = CliffConfig()
    battery: BatteryConfig = BatteryConfig()
    arm: ArmConfig = ArmConfig()
    camera: CameraConfig = CameraConfig()
    button: ButtonConfig = ButtonConfig()
    key: KeyConfig = KeyConfig()
    sounds: SoundsConfig = SoundsConfig()
    console: ConsoleConfig = ConsoleConfig()
    outlet: OutletConfig = OutletConfig()
    wifi: WifiConfig = WifiConfig()
    logs: LogsConfig = LogsConfig()

    @model_validator(mode="after")
    def _each_pin_once(self) -> Self:
        claim_pins(self.sonars, self.arm, self.button, self.sounds)
        check_pins(self.arduino_pins, self.motors.board)
        return self

    @property
    def arduino_pins(self) -> dict[str, str]:
        """The Arduino's pins that are in use, by setting."""
        pins = {f"motors.{key}": pin for key, pin in self.motors.pins().items()}
        for table in ("bumpers", "cliff", "battery"):
            named = ((key, pin) for key, pin in getattr(self, table) if key.endswith("pin"))
            pins |= {f"{table}.{key}": pin for key, pin in named if pin != NONE}
        return pins

    @property
    def limits(self) -> SafetyConfig:
        """[safety], with the top speed lowered to what this robot's sensors allow."""
        speed_m_s = self.safety.max_speed_m_s
        if self.sonars.absent:
            speed_m_s = min(speed_m_s, NO_SIDE_SONAR_M_S)
        if self.cliff.fitted:
            lost_m_s = BRAKING_M_S2 * GUARD_STOP_S
            stops_m_s = sqrt(lost_m_s**2 + 2 * BRAKING_M_S2 * self.cliff.ahead_m) - lost_m_s
            speed_m_s = min(speed_m_s, stops_m_s)
        return self.safety.model_copy(update={"max_speed_m_s": speed_m_s})
