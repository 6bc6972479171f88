"""The Pi's under-voltage flag: 1 if its supply sagged in the last two seconds, and otherwise 0.

The kernel's raspberrypi-hwmon driver polls the firmware, so reading its file never waits.
"""

from contextlib import suppress
from math import inf
from pathlib import Path

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.core.messages import Measurement

HWMON = Path("/sys/class/hwmon")
_EVERY_S = 1.0
_WARN_FOR_S = 30.0  # a dip is brief, and its warning must be there to be read
_WARNING = "The Pi's supply voltage is too low. Charge its power bank, or use a shorter cable."


class UnderVoltage:
    def __init__(self, alarm: Path, clock: Clock) -> None:
        self._alarm, self._clock = alarm, clock
        self._low, self._read_s, self._low_s = False, -inf, -inf

    def read(self) -> Measurement:
        now_s = self._clock()
        if now_s - self._read_s >= _EVERY_S:
            self._read_s = now_s
            with suppress(OSError):  # it only warns, so its silence is no reason to stop
                self._low = self._alarm.read_text().strip() == "1"
            self._low_s = now_s if self._low else self._low_s
        warning = _WARNING if now_s - self._low_s < _WARN_FOR_S else ""
        return Measurement(float(self._low), now_s, warning)

    def close(self) -> None:
        """Nothing is held open."""


def _open(config: Config, clock: Clock) -> UnderVoltage | None:
    for name in HWMON.glob("hwmon*/name"):
        with suppress(OSError):
            if name.read_text().strip() == "rpi_volt":
                return UnderVoltage(name.with_name("in0_lcrit_alarm"), clock)
    return None


SENSOR = _open
