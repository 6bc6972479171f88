"""From each window's probabilities and each flash's evidence to commands."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, log

from brainrover.core.messages import Decision
from brainrover.paradigms.hybrid.scores import Belief, Effort, Watch, new_score

CLASSES = ("left", "right", "feet", "rest")
TURNS = ("left", "right")
FASTER_BUTTON, STOP_BUTTON = "0", "4"
# A button flashes once a second, so this bounds false stops at one in five minutes.
STOP_EVIDENCE = log(300)

_SPEED_EVERY_S = 0.95  # a round of flashes; else one wish would step through both speeds
_IMAGINED = {"left": "left", "right": "right", "slower": "feet"}


@dataclass(frozen=True, slots=True)
class Thresholds:
    turn: float  # the belief in a hand that gives a turn
    slower: float  # of the speed score
    faster: float
    paper: bool = False  # judge each window alone, and use the paper's own speed score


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
        self._belief = Belief()
        self._efforts = {command: Effort() for command in _IMAGINED}

    def flash(self, t: float, item: str, log_ratio: float) -> None:
        if item == FASTER_BUTTON:
            self._score.add_flash(t, log_ratio)
        elif item == STOP_BUTTON:
            self._stop.add(t, log_ratio)

    def window(self, t: float, p: Mapping[str, float]) -> Decision:
        limits = self._thresholds
        self._score.add_window(p)
        belief = p if limits.paper else self._belief.update(p)
        odds = {**belief, "rest": belief["rest"] * self._score.watching_odds(t)}
        best, total = max(odds, key=odds.__getitem__), sum(odds.values())
        turning = best if best in TURNS and odds[best] >= limits.turn * total else None
        score, half_gap = self._score.value(t), (limits.faster - limits.slower) / 2
        lean = 0.0 if score is None else (score - limits.slower) / half_gap - 1
        toward = {
            **{turn: odds[turn] / max(limits.turn * total, odds[best]) for turn in TURNS},
            "faster": lean,
            "slower": -lean,
            "stop": self._stop.level(t) / STOP_EVIDENCE,
        }
        if self.parked:  # only imagery that is kept up counts, so that an idle wearer's robot rests
            for command, effort in self._efforts.items():
                effort.add(p[_IMAGINED[command]])
                toward[command] = min(toward[command], effort.share)
            turning = turning if turning and self._efforts[turning].share >= 1 else None
            lean = lean if self._efforts["slower"].share >= 1 else max(0.0, lean)
        evidence = {name: min(1.0, max(0.0, value)) for name, value in toward.items()}
        if toward["stop"] >= 1:
            self.park()
            return Decision(t, p, "stop", evidence=evidence)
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
