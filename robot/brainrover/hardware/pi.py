"""The real robot's devices."""

from collections.abc import Callable
from contextlib import ExitStack, closing

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.devices import Button, Camera, Devices, EegSource, Key, Sensor, Sonars, Sounds
from brainrover.eeg.sources import open_source
from brainrover.hardware.camera import PiCamera
from brainrover.hardware.gpio import pin_factory
from brainrover.hardware.key import InputKey
from brainrover.hardware.motors import MotorLink
from brainrover.hardware.ports import Port, SerialPort
from brainrover.hardware.servo_arm import ServoArm
from brainrover.hardware.servos import Servo, open_servo
from brainrover.plugins.registry import Registry

SENSORS: Registry[Callable[[Config, Clock], Sensor | None]] = Registry("sensor")


class Parts:
    """Opens each part by itself, so that `doctor` can find one broken and go on to the next.

    gpiozero is imported only after `pin_factory`, which explains its absence.
    """

    def __init__(self, clock: Clock, open_port: Callable[[str], Port] = SerialPort) -> None:
        self.clock, self._open_port = clock, open_port

    def eeg(self, config: Config) -> EegSource:
        return open_source(config.eeg, self.clock)

    def motors(self, config: Config) -> MotorLink:
        return MotorLink(config, self.clock, self._open_port)

    def sonars(self, config: Config) -> Sonars:
        factory = pin_factory()
        from brainrover.hardware.sonars import PiSonars

        return PiSonars(config.sonars, self.clock, factory)

    def button(self, config: Config) -> Button:
        factory = pin_factory()
        from brainrover.hardware.button import PiButton

        return PiButton(config.button, factory)

    def key(self) -> Key | None:
        return InputKey(self.clock)

    def sounds(self, config: Config) -> Sounds:
        factory = pin_factory()
        from brainrover.hardware.sounds import open_sounds

        return open_sounds(config.sounds, factory)

    def servo(self, pin: int) -> Servo:
        return open_servo(pin, pin_factory())

    def arm(self, config: Config) -> ServoArm:
        return ServoArm(config.arm, self.clock, self.servo)

    def camera(self, config: Config) -> Camera:
        return PiCamera(config.camera, self.clock)


def open_devices(
    config: Config,
    clock: Clock,
    *,
    eeg: EegSource | None = None,
    open_port: Callable[[str], Port] = SerialPort,
) -> Devices:
    """Pins that cannot be had are an InputError. What plugs in by USB may come and go later."""
    parts = Parts(clock, open_port)
    with ExitStack() as opened:
        keep = opened.enter_context
        sonars = keep(closing(parts.sonars(config)))
        button = keep(closing(parts.button(config)))
        sounds = keep(closing(parts.sounds(config)))
        camera = keep(closing(parts.camera(config))) if config.camera.kind != "none" else None
        eeg = eeg or keep(closing(parts.eeg(config)))
        fitted = ((name, open_sensor(config, clock)) for name, open_sensor in SENSORS.items())
        sensors = {name: keep(closing(sensor)) for name, sensor in fitted if sensor}
        arm = parts.arm(config) if config.arm.enabled else None  # last, since it moves
        opened.pop_all()
    motors, key = parts.motors(config), parts.key()
    return Devices(eeg, motors, sonars, button, sounds, arm, camera, sensors, key)
