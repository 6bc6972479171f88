"""Servo pulses in steps of 1 µs, on any pin of any Pi.

gpiozero's Servo on lgpio rounds the duty to a whole percent, which is 200 µs. Hardware PWM has only
two channels before the Pi 5, and the headphone socket uses both. So the pulses come from the
kernel's pwm-gpio driver where config.txt has given it the pin, and otherwise from lgpio itself,
whose thread jitters more under load.
"""

import struct
import time
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from brainrover.hardware.gpio import PinFactory, is_lgpio

PWM_CLASS = Path("/sys/class/pwm")
_RATE_HZ = 50
_PERIOD_US = 1_000_000 // _RATE_HZ


class Servo(Protocol):
    def hold(self, pulse_us: int) -> None: ...

    def close(self) -> None:
        """Stop the pulses, which lets the servo go slack."""


def open_servo(pin: int, factory: PinFactory) -> Servo:
    if chip := kernel_pwm(pin):
        return _KernelServo(chip)
    return _LgpioServo(pin, factory) if is_lgpio(factory) else _GpiozeroServo(pin, factory)


def kernel_pwm(pin: int) -> Path | None:
    """The chip of `dtoverlay=pwm-gpio,gpio=<pin>`. Chips' numbers change between kernels."""
    for chip in PWM_CLASS.glob("pwmchip*"):
        node = chip / "device" / "of_node"
        with suppress(OSError, struct.error):
            _, line, _ = struct.unpack(">III", (node / "gpios").read_bytes())
            if line == pin and b"pwm-gpio" in (node / "compatible").read_bytes():
                return chip
    return None


class _KernelServo:
    def __init__(self, chip: Path) -> None:
        self._channel = chip / "pwm0"
        self._enabled = False
        if not self._channel.exists():
            (chip / "export").write_text("0")
        # udev hands the new channel to the gpio group a moment after it appears.
        for tries_left in reversed(range(40)):
            try:
                (self._channel / "period").write_text(str(_PERIOD_US * 1000))
                break
            except (PermissionError, FileNotFoundError):
                if not tries_left:
                    raise
                time.sleep(0.05)

    def hold(self, pulse_us: int) -> None:
        (self._channel / "duty_cycle").write_text(str(pulse_us * 1000))
        if not self._enabled:
            (self._channel / "enable").write_text("1")
            self._enabled = True

    def close(self) -> None:
        (self._channel / "enable").write_text("0")


class _LgpioServo:
    def __init__(self, pin: int, factory: PinFactory) -> None:
        import lgpio

        self._lgpio, self._pin = lgpio, pin
        self._handle = lgpio.gpiochip_open(factory.chip)
        try:
            lgpio.gpio_claim_output(self._handle, pin, 0)
        except lgpio.error:
            lgpio.gpiochip_close(self._handle)
            raise

    def hold(self, pulse_us: int) -> None:
        self._lgpio.tx_servo(self._handle, self._pin, pulse_us, _RATE_HZ)

    def close(self) -> None:
        with suppress(self._lgpio.error):  # lgpio refuses to stop pulses that never began
            self._lgpio.tx_servo(self._handle, self._pin, 0)
        self._lgpio.gpio_write(self._handle, self._pin, 0)
        self._lgpio.gpiochip_close(self._handle)


class _GpiozeroServo:
    """For RPi.GPIO and mock pins, which keep a fractional duty."""

    def __init__(self, pin: int, factory: PinFactory) -> None:
        from gpiozero import PWMOutputDevice

        self._output = PWMOutputDevice(pin, frequency=_RATE_HZ, pin_factory=factory)

    def hold(self, pulse_us: int) -> None:
        self._output.value = pulse_us / _PERIOD_US

    def close(self) -> None:
        self._output.close()
