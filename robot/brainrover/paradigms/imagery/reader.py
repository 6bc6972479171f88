"""From each window's logits to decisions. Training replays held-out windows through this too."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import exp
from typing import Literal

from brainrover.core.messages import Decision
from brainrover.decoding.evidence import Accumulator, EvidenceRule
from brainrover.paradigms.imagery.baseline import Baseline, Resting
from brainrover.paradigms.imagery.classifier import softmax
from brainrover.plugins.expectation import Expected

Pooling = Literal["latest", "smooth", "vote"]
"""What a decision's p rests on: one window, a fading mean, or three windows end to end."""

SMOOTHING_S = 1.25  # with a window of 1 s, p then rests mostly on the last two seconds
_VOTERS = 3
_VOTE_SPACING_S = 1.0


@dataclass(frozen=True, slots=True)
class Reading:
    """How a stream of logits is read."""

    pooling: Pooling
    rule: EvidenceRule
    resting: Resting | None = None  # None turns re-centring off
    sharpness: float = 1.0  # a mean of windows is surer than one, by this factor in log-odds
    smoothing_s: float = SMOOTHING_S


class Reader:
    def __init__(
        self, reading: Reading, classes: Sequence[str], shown: Sequence[str], hop_s: float
    ) -> None:
        """`classes` name the logits. p covers `shown`, which leaves out a rest that had no cues."""
        self._reading, self._classes, self._shown = reading, classes, shown
        self._rows = [classes.index(name) for name in shown]
        self._baseline = Baseline(reading.resting, hop_s) if reading.resting else None
        self._accumulator = Accumulator(classes, reading.rule, hop_s)
        self._keep = exp(-hop_s / reading.smoothing_s)
        self._spacing = round(_VOTE_SPACING_S / hop_s)
        self._ballots: deque[dict[str, float]] = deque(maxlen=(_VOTERS - 1) * self._spacing + 1)
        self.reset()

    def reset(self) -> None:
        """Forget what the wearer was doing, but not the baseline."""
        self._accumulator.reset()
        self._ballots.clear()
        self._mean = [0.0] * len(self._shown)

    def expect(self, expected: Expected) -> None:
        self._accumulator.expect(expected)

    def guard(self, on: bool) -> None:
        self._accumulator.guarded = on

    def reject(self, t: float, reason: str) -> Decision:
        self.reset()
        self._accumulator.update(None)
        return Decision(t, None, evidence=self._accumulator.evidence, reason=reason)

    def read(self, t: float, logits: Sequence[float]) -> Decision:
        if self._baseline:
            logits = self._baseline.recentre(logits, learn=not self._accumulator.busy)
        p = self._pooled([logits[row] for row in self._rows])
        command = self._accumulator.update(softmax(self._classes, logits))
        evidence = self._accumulator.evidence
        if command and self._reading.pooling == "vote" and p[command] <= 0.5:
            return Decision(t, p, evidence=evidence, reason="no majority of three windows")
        return Decision(t, p, command, evidence=evidence)

    def _pooled(self, logits: list[float]) -> dict[str, float]:
        if self._reading.pooling == "smooth":
            gain = (1 - self._keep) * self._reading.sharpness
            pairs = zip(self._mean, logits, strict=True)
            logits = self._mean = [self._keep * old + gain * new for old, new in pairs]
        p = softmax(self._shown, logits)
        return self._voted(p) if self._reading.pooling == "vote" else p

    def _voted(self, p: dict[str, float]) -> dict[str, float]:
        """Each class's share of the votes. The mean probability, at half a vote, breaks ties."""
        self._ballots.append(p)
        voters = list(self._ballots)[:: -self._spacing]
        votes = Counter(max(voter, key=voter.__getitem__) for voter in voters)
        mean = {name: sum(voter[name] for voter in voters) / len(voters) for name in p}
        return {name: (votes[name] + mean[name] / 2) / (len(voters) + 0.5) for name in p}
