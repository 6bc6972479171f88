"""The one description of a robot, as read from robot.toml by `config.file`."""

from typing import Self

from pydantic import StrictInt, model_validator

from brainrover.config.control import PostureConfig, StepConfig
from brainrover.config.eeg import EegConfig
from brainrover.config.hybrid import HybridConfig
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
    arm: ArmConfig = ArmConfig()
    camera: CameraConfig = CameraConfig()
    button: ButtonConfig = ButtonConfig()
    sounds: SoundsConfig = SoundsConfig()
    console: ConsoleConfig = ConsoleConfig()
    outlet: OutletConfig = OutletConfig()
    logs: LogsConfig = LogsConfig()

    @model_validator(mode="after")
    def _each_pin_once(self) -> Self:
        claim_pins(self.sonars, self.arm, self.button, self.sounds)
        return self
