"""From each window's probabilities and each flash's evidence to commands."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, log

from brainrover.decoding.hybrid.scores import Watch, new_score
from brainrover.messages import Decision

CLASSES = ("left", "right", "feet", "rest")
TURNS = ("left", "right")
FASTER_BUTTON, STOP_BUTTON = "0", "4"
# A button flashes once a second, so this bounds false stops at one in five minutes.
STOP_EVIDENCE = log(300)

_SPEED_EVERY_S = 0.95  # a round of flashes; else one wish would step through both speeds
_PARKED_WINDOWS = 10  # a robot at rest turns only for imagery kept up this long, so it lies still


@dataclass(frozen=True, slots=True)
class Thresholds:
    turn_start: float  # the probability that starts a run of turns
    turn_keep: float  # and that keeps one going
    slower: float  # of the speed score
    faster: float
    paper: bool = False  # use the paper's own speed score


class Rules:
    """Stopping comes first, then turning, and then speed."""

    def __init__(self, thresholds: Thresholds, rolling: bool = False) -> None:
        self._thresholds = thresholds
        self._speed_t = -inf
        self.park()
        self.parked &= not rolling

    def park(self) -> None:
        """The robot has stopped."""
        self.parked: bool = not self._thresholds.paper
        self.reset()

    def reset(self) -> None:
        """Drop the evidence."""
        self._score, self._stop = new_score(self._thresholds.paper), Watch()
        self._turning: str | None = None
        self._turning_windows = 0

    def flash(self, t: float, item: str, log_ratio: float) -> None:
        if item == FASTER_BUTTON:
            self._score.add_flash(t, log_ratio)
        elif item == STOP_BUTTON:
            self._stop.add(t, log_ratio)

    def window(self, t: float, p: Mapping[str, float]) -> Decision:
        limits = self._thresholds
        self._score.add_window(p)
        odds = {**p, "rest": p["rest"] * self._score.watching_odds(t)}
        best, total = max(odds, key=odds.__getitem__), sum(odds.values())
        needed = limits.turn_keep if best == self._turning else limits.turn_start
        turning = best if best in TURNS and odds[best] >= needed * total else None
        self._turning_windows = self._turning_windows + 1 if turning == self._turning else 1
        self._turning = turning
        score, half_gap = self._score.value(t), (limits.faster - limits.slower) / 2
        lean = 0.0 if score is None else (score - limits.slower) / half_gap - 1
        toward = {
            **{turn: odds[turn] / max(limits.turn_start * total, odds[best]) for turn in TURNS},
            "faster": lean,
            "slower": -lean,
            "stop": self._stop.level(t) / STOP_EVIDENCE,
        }
        evidence = {name: min(1.0, max(0.0, value)) for name, value in toward.items()}
        if toward["stop"] >= 1:
            self.park()
            return Decision(t, p, "stop", evidence=evidence)
        if self.parked and self._turning_windows < _PARKED_WINDOWS:
            turning = None
        return Decision(t, p, turning or self._speed(t, lean), evidence=evidence)

    def _speed(self, t: float, lean: float) -> str | None:
        if abs(lean) <= 1 or t - self._speed_t < _SPEED_EVERY_S:
            return None
        self._speed_t = t
        if lean < 0:
            return "slower"
        self.parked = False
        self._score.spend(t)
        return "faster"
