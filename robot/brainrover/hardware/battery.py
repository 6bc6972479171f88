"""From the Arduino's readings of the divider to the state of the motor battery."""

from math import exp

from brainrover.config.arduino import BatteryConfig
from brainrover.core.messages import Battery

VOLTS_PER_COUNT = 5.0 / 1023  # at the pin
_SMOOTH_S = 1.5  # a start pulls a good battery down for a few tenths of a second
_RECOVERED = 1.04  # a resting battery rises a little, and is no fuller for it


class BatteryGauge:
    def __init__(self, config: BatteryConfig) -> None:
        self._config = config
        self._volts = self._time_s = 0.0
        self.battery: Battery | None = None

    def measure(self, counts: int, now_s: float) -> None:
        config, was = self._config, self.battery
        volts = counts * VOLTS_PER_COUNT * config.divider
        switched_on = self._volts < config.flat_v / 2 and volts > config.flat_v
        kept = exp((self._time_s - now_s) / _SMOOTH_S) if was and not switched_on else 0.0
        self._volts = volts = kept * self._volts + (1 - kept) * volts
        self._time_s = now_s
        recovering = was if not switched_on else None
        flat = volts < config.flat_v * (_RECOVERED if recovering and recovering.flat else 1)
        low = volts < config.low_v * (_RECOVERED if recovering and recovering.low else 1)
        self.battery = Battery(round(volts, 2), low or flat, flat)
