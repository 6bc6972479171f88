"""The real robot's devices."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial

from brainrover.clock import Clock
from brainrover.config import Config
from brainrover.devices import Devices, EegSource
from brainrover.eeg.sources import open_source
from brainrover.hardware.camera import PiCamera
from brainrover.hardware.gpio import pin_factory
from brainrover.hardware.motors import MotorLink
from brainrover.hardware.ports import Port, SerialPort


def open_devices(
    config: Config,
    clock: Clock,
    *,
    eeg: EegSource | None = None,
    open_port: Callable[[str], Port] = SerialPort,
) -> Devices:
    """Pins that cannot be had are an InputError. What plugs in by USB may come and go later."""
    factory = pin_factory()  # first, since it explains a missing gpiozero
    from brainrover.hardware.arm import ServoArm
    from brainrover.hardware.button import PiButton
    from brainrover.hardware.servos import open_servo
    from brainrover.hardware.sonars import PiSonars
    from brainrover.hardware.sounds import open_sounds

    with ExitStack() as opened:
        keep = opened.enter_context
        sonars = keep(closing(PiSonars(config.sonars, clock, factory)))
        button = keep(closing(PiButton(config.button, factory)))
        sounds = keep(closing(open_sounds(config.sounds, factory)))
        arm = camera = None
        if config.arm.enabled:
            arm = keep(closing(ServoArm(config.arm, clock, partial(open_servo, factory=factory))))
        if config.camera.kind != "none":
            camera = keep(closing(PiCamera(config.camera, clock)))
        eeg = eeg or open_source(config.eeg, clock)
        opened.pop_all()
    motors = MotorLink(config.motors, clock, open_port)
    return Devices(eeg, motors, sonars, button, sounds, arm, camera)
