"""The self-paced switch: one report for each deliberate closure of the eyes."""

from collections import deque

from brainrover.paradigms.alpha.baseline import BLOCK, FOR_SWITCH, Baseline
from brainrover.paradigms.alpha.closure_model import MAX_SPREAD
from brainrover.paradigms.alpha.spectra import HOP_S, WINDOW_S
from brainrover.plugins.expectation import PRESS_DUE, Expected

# All in the wearer's units: open eyes score 0 and closed eyes 1.
_MIDWAY = 0.5
_MAX_VOTE = 0.6  # the cap on one window's say, so that a burst of alpha cannot fire the switch
_EVIDENCE_S = 0.51  # four windows at the cap; a look down or a slow blink is shorter
# A usual wearer's units are a worse guess, so it asks for more: most when idle for a minute.
_UNCALIBRATED_S, _UNCALIBRATED_IDLE_S, _IDLE_WINDOWS = 0.56, 0.7, 240
# Both bars rise with the spread, which gives every wearer about the same false alarms.
_TYPICAL_SPREAD, _MIDWAY_PER_SPREAD, _SPREAD_POWER, _SPREAD_RATIOS = 0.22, 0.5, 0.7, (0.9, 1.8)
# Alpha lapses for seconds in a long closure, so the longer it lasts, the more it takes to end it.
_REOPEN_S, _SHORT_CLOSURE_S, _REOPEN_GROWTH, _MAX_REOPEN_S = 0.6, 2.0, 0.25, 1.5
# A score under these counts as open. The first is for just after a report, when most eyes open.
_OPEN_SOON, _OPEN_LATER, _SOON_S = 0.55, 0.4, 5.0
# As the only control it must reset soon, or it would sit out the next closure, perhaps a stop.
_QUICK_REOPEN_S, _DUE_MIDWAY = 0.4, 0.38
_DRIFT_WINDOWS, _DRIFT_SHARE, _STIRRING_S = 30, 0.4, 0.3  # the last few seconds of open eyes
_JOLT = 1.5  # log power over the usual, in the bands beside alpha: a movement raises them all
_FLANK_WINDOWS, _FLANK_STEP = 60, 0.5


class Switch:
    """Page's cumulative sum: up to a threshold to fire, and down again before the next time."""

    def __init__(self, open_level: float | None, spread: float) -> None:
        self._baseline = Baseline(open_level, spread, FOR_SWITCH)
        self._calibrated, self._idle_from = open_level is not None, 0
        self._recent: deque[float] = deque(maxlen=BLOCK + 1)  # scores, less the baseline
        self._drift = self._flanks = 0.0
        self._windows = 0
        self._jolted = False
        self._closed_s = self._rising_s = self._held_s = self._to_reopen_s = 0.0
        self.evidence = 0.0  # 0 to 1
        self.expected: Expected = None

    @property
    def age_s(self) -> float:
        """How long before the end of this window alpha rose: when the sum last stood at zero."""
        return self._rising_s + (WINDOW_S - HOP_S) / 2

    def watch(self, score: float, flanks: float) -> None:
        """Take every intact window: its score, and its mean log power beside alpha."""
        self._baseline.add(score)
        self._recent.append(score - self._baseline.level)
        rise = flanks - self._flanks if self._windows else 0.0
        self._jolted, self._windows = rise > _JOLT, self._windows + 1
        step = _clipped(rise, _FLANK_STEP) / min(self._windows, _FLANK_WINDOWS)
        self._flanks = self._flanks + step if self._windows > 1 else flanks

    def step(self) -> bool:
        """Vote on the window just watched. True if it completes a closure."""
        spread = self._baseline.spread
        if not self._baseline.settled or spread > MAX_SPREAD:
            self.forget()
            return False
        if not self._to_reopen_s and self._closed_s <= _STIRRING_S and len(self._recent) > BLOCK:
            self._drift += (_clipped(self._recent[0], _MAX_VOTE) - self._drift) / _DRIFT_WINDOWS
        closure = self._recent[-1] - _DRIFT_SHARE * self._drift
        if self._to_reopen_s:
            self._await_opening(closure)
            return False
        midway = _DUE_MIDWAY if self.expected == PRESS_DUE else _MIDWAY
        vote = _clipped(closure - midway - _MIDWAY_PER_SPREAD * (spread - _TYPICAL_SPREAD))
        self._rising_s = HOP_S + (self._rising_s if self._closed_s else 0.0)
        self._closed_s = max(0.0, self._closed_s + (min(vote, 0) if self._jolted else vote) * HOP_S)
        ratio = min(max(spread / _TYPICAL_SPREAD, _SPREAD_RATIOS[0]), _SPREAD_RATIOS[1])
        needed_s = _UNCALIBRATED_S if self._windows < self._idle_from else _UNCALIBRATED_IDLE_S
        needed_s = _EVIDENCE_S if self._calibrated else needed_s
        self.evidence = self._closed_s / (needed_s * ratio**_SPREAD_POWER)
        if self.evidence < 1:
            return False
        self._hold()
        self._idle_from = self._windows + _IDLE_WINDOWS
        return True

    def sit_out(self) -> None:
        """In place of `step`, within a code frame. A closure that outlasts it is not reported."""
        self.forget()
        if not self._recent or self._recent[-1] > _OPEN_SOON:
            self._hold()
        elif self._to_reopen_s:
            self._await_opening(self._recent[-1])

    def _hold(self) -> None:
        """Stay silent until the eyes have been seen open."""
        self.forget()
        self._held_s, self._to_reopen_s = 0.0, _REOPEN_S

    def forget(self) -> None:
        self._closed_s = self.evidence = 0.0

    def _await_opening(self, closure: float) -> None:
        self._held_s += HOP_S
        grown_s = _REOPEN_S + _REOPEN_GROWTH * max(self._held_s - _SHORT_CLOSURE_S, 0)
        bar = _OPEN_SOON if self._held_s < _SOON_S else _OPEN_LATER
        if self.expected:
            grown_s, bar = _QUICK_REOPEN_S, _OPEN_SOON
        left_s = self._to_reopen_s + _clipped(closure - bar) * HOP_S
        self._to_reopen_s = max(0.0, min(left_s, grown_s, _MAX_REOPEN_S))


def _clipped(value: float, limit: float = _MAX_VOTE) -> float:
    return min(max(value, -limit), limit)
