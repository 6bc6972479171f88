"""The self-paced switch: one report for each deliberate closure of the eyes."""

from brainrover.paradigms.alpha.spectra import HOP_S

# All in the wearer's units: open eyes score 0 and closed eyes 1.
_MIDWAY = 0.4  # under a half, since alpha varies more with the eyes closed than with them open
_MAX_VOTE = 0.6  # the cap on one window's say, so that a burst or a jolt cannot fire the switch
_MIN_EVIDENCE_S = 0.75  # five windows at the cap; a look down or a slow blink is shorter
_EVIDENCE_PER_VARIANCE_S = 6.0
_MAX_EVIDENCE_S = 1.0  # what a faint closure of four seconds can still reach
_REOPEN_S = 0.4


class Switch:
    """Page's cumulative sum: up to a threshold to fire, and down again before the next time."""

    def __init__(self) -> None:
        self._closed_s = 0.0
        self._to_reopen_s = 0.0
        self.evidence = 0.0  # 0 to 1
        self.rising_s = 0.0  # since the sum last stood at zero: the change point

    def step(self, closure: float, spread: float) -> bool:
        """Take one window's score. True if it completes a closure."""
        vote_s = min(max(closure - _MIDWAY, -_MAX_VOTE), _MAX_VOTE) * HOP_S
        if self._to_reopen_s > 0:
            self._to_reopen_s = min(self._to_reopen_s + vote_s, _REOPEN_S)
            return False
        # A threshold in step with the variance gives every wearer about the same false alarms.
        needed_s = min(max(_EVIDENCE_PER_VARIANCE_S * spread**2, _MIN_EVIDENCE_S), _MAX_EVIDENCE_S)
        self.rising_s = HOP_S + (self.rising_s if self._closed_s else 0.0)
        self._closed_s = max(0.0, self._closed_s + vote_s)
        self.evidence = self._closed_s / needed_s
        if self.evidence < 1:
            return False
        self.hold()
        return True

    def hold(self) -> None:
        """Stay silent until the eyes have been seen open."""
        self.forget()
        self._to_reopen_s = _REOPEN_S

    def forget(self) -> None:
        self._closed_s = self.evidence = 0.0
