"""Whether a model can be told from chance, in figures and in plain words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import sqrt
from statistics import NormalDist


@dataclass(frozen=True)
class Verdict:
    """Figures on held-out trials. Every window of a trial is on the same side of each split."""

    measure: str  # such as "balanced accuracy"
    score: float
    low: float  # the score's interval
    high: float
    chance: float
    trials: int
    drivable: bool  # good enough to drive by, which asks more than beating chance
    labels: tuple[str, ...] = ()
    confusion: tuple[tuple[int, ...], ...] = ()  # rows are true labels, columns decoded ones
    advice: tuple[str, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)  # the paradigm's own; finite
    cross_validated: bool = True  # or else measured on the recordings as they are

    @property
    def usable(self) -> bool:
        return self.low > self.chance

    @property
    def summary(self) -> str:
        if not self.usable:
            words = "No usable signal: this cannot be told from guessing."
        elif self.drivable:
            words = "Good: this model is fit to drive with."
        else:
            words = "Weak: the signal is real, but driving will be slow and often wrong."
        how = "Cross-validated" if self.cross_validated else "On these recordings,"
        return (
            f"{words} {how} {self.measure} is {self.score:.2f} "
            f"({self.low:.2f} to {self.high:.2f}) over {self.trials} trials; "
            f"chance is {self.chance:.2f}."
        )


def wilson_interval(share: float, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """The two-sided interval of a share of right answers among independent trials."""
    z = NormalDist().inv_cdf(0.5 + confidence / 2)
    centre = share + z * z / (2 * trials)
    spread = z * sqrt(share * (1 - share) / trials + z * z / (4 * trials * trials))
    scale = 1 + z * z / trials
    low, high = max(0.0, (centre - spread) / scale), min(1.0, (centre + spread) / scale)
    return min(low, share), max(high, share)  # or rounding would leave a share of 0 or 1 outside
