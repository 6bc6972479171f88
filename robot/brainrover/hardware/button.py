"""The button, between a pin and ground."""

from gpiozero import DigitalInputDevice

from brainrover.config.pins import ButtonConfig
from brainrover.hardware.gpio import PinFactory, opening

_BOUNCE_S = 0.015


class PiButton:
    def __init__(self, config: ButtonConfig, factory: PinFactory) -> None:
        self._presses = self._reported = 0
        with opening("the button"):
            self._input = DigitalInputDevice(
                config.pin, pull_up=True, bounce_time=_BOUNCE_S, pin_factory=factory
            )
            self._input.when_activated = self._on_press

    def is_down(self) -> bool:
        presses = self._presses  # read once: gpiozero's thread may add to it
        unreported, self._reported = presses != self._reported, presses
        # active_time follows the debounced edges, and is_active the pin itself.
        return unreported or (self._input.active_time is not None and self._input.is_active)

    def close(self) -> None:
        self._input.close()

    def _on_press(self) -> None:
        self._presses += 1
