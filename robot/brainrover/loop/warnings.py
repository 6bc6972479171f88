"""What the battery and the further sensors warn of: in words, by a sound, and in the journal."""

import logging
from collections.abc import Mapping
from math import inf

from brainrover.core.messages import Link, Measurement, Sound

_REMIND_S = 60.0
_log = logging.getLogger(__name__)


def warnings_of(link: Link, sensors: Mapping[str, Measurement]) -> list[str]:
    found = [reading.warning for reading in sensors.values() if reading.warning]
    if link.battery and link.battery.low:
        state = "flat, or switched off" if link.battery.flat else "low"
        found.append(f"The motor battery is {state} ({link.battery.volts:.1f} V). Charge it.")
    return found


class WarningSound:
    def __init__(self) -> None:
        self._told_s = -inf

    def update(self, warnings: list[str], now_s: float, busy: bool) -> Sound | None:
        """The sound to play now, if any. While `busy`, other tones matter more."""
        if not warnings or busy or now_s - self._told_s < _REMIND_S:
            return None
        self._told_s = now_s
        _log.warning("%s", " ".join(warnings))
        return Sound.LOW_POWER
