"""Any switch: when the wearer began each press, and how near the next one seems."""

from brainrover.core.messages import Intent
from brainrover.plugins.controller import Senses

PRESSES = ("switch", "left", "right", "feet")

_QUIET = 0.1  # a decoder that gives no onset was last at rest when its evidence was this low
_RISE_S = 1.2  # imagery has filled most of a window before its evidence passes that
_LONGEST_S = 12.0
_SLOWS_FROM, _SLOWS_OVER, _SLOWEST = 0.35, 0.45, 0.3


class Switch:
    def __init__(self, lag_s: float) -> None:
        self._lag_s = lag_s
        self._quiet_s: float | None = None
        self.pace = 1.0  # it slows as evidence builds, so a late press lands near its place

    def hear(self, senses: Senses) -> None:
        """Call it every tick, after `began_s`."""
        if senses.evidence <= _QUIET or self._quiet_s is None:
            self._quiet_s = senses.time_s
        doubt = (senses.evidence - _SLOWS_FROM) / _SLOWS_OVER
        self.pace = 1 - (1 - _SLOWEST) * min(1.0, max(0.0, doubt))

    def began_s(self, intent: Intent, senses: Senses) -> float:
        """A key or the API is heard at once, and EEG some seconds late."""
        began_s = intent.began_s
        if began_s is None and senses.by_eeg and intent.command != "switch":
            began_s = (self._quiet_s or intent.time_s) - _RISE_S
        if began_s is None:
            return intent.time_s
        return max(began_s - self._lag_s, intent.time_s - _LONGEST_S)
