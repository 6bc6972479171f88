"""Adding up flashes until it is clear which item the wearer watches, or that they watch none."""

from collections import Counter
from math import exp, log

ITEMS = 4  # the arrows; a selection counts on this many until it has seen more
MAX_ROUNDS = 8
PAPER_S = 5.0

# By Wald's inequality an item that is not watched ever reaches a likelihood ratio of R with a
# chance under 1 / R; and under 0.75 / R, as the ratio moves in jumps that overshoot. So this keeps
# false commands under one selection in 20.
_ENOUGH = log(0.75 * ITEMS * 20)
_LEAD = log(20)  # over the runner-up, for the same reason
_HOPELESS = log(1 / 100)  # likewise, it gives up on a watched item under once in 100
_MISSED = 0.05  # the share of watched flashes that go unseen, as in a blink
# The share of other flashes that catch the eye, as the first one may. It keeps the most that one
# flash can count for below _ENOUGH.
_DISTRACTED = 1 / 60


def probability(log_odds: float) -> float:
    return exp(min(log_odds, 0.0)) / (1 + exp(-abs(log_odds)))


def tempered(log_ratio: float) -> float:
    """A flash's evidence, allowing for lapses, so that no one flash counts without bound."""
    watched = probability(log_ratio)
    if_watched = (1 - _MISSED) * watched + _MISSED * (1 - watched)
    return log(if_watched / (_DISTRACTED * watched + (1 - _DISTRACTED) * (1 - watched)))


class Selection:
    """A sequential probability ratio test of each item against watching nothing."""

    def __init__(self) -> None:
        self._sums: dict[str, float] = {}
        self._flashes: Counter[str] = Counter()

    def add(self, item: str, log_ratio: float | None) -> None:
        """A rejected flash uses up its turn, and is evidence of nothing."""
        self._flashes[item] += 1
        gain = 0.0 if log_ratio is None else tempered(log_ratio)
        self._sums[item] = self._sums.get(item, 0.0) + gain

    @property
    def evidence(self) -> dict[str, float]:
        """How far each item has come toward being chosen, from 0 to 1."""
        return {item: min(1.0, max(0.0, total / _ENOUGH)) for item, total in self._sums.items()}

    @property
    def p(self) -> dict[str, float]:
        """The chance of each item and of `none`, all being as likely beforehand."""
        sums = {**self._sums, "none": 0.0}
        top = max(sums.values())
        odds = {item: exp(total - top) for item, total in sums.items()}
        return {item: value / sum(odds.values()) for item, value in odds.items()}

    @property
    def choice(self) -> str | None:
        ranked = sorted(self._sums.values(), reverse=True)
        if not ranked or ranked[0] < max([_ENOUGH, *(rival + _LEAD for rival in ranked[1:2])]):
            return None
        return max(self._sums, key=self._sums.__getitem__)

    @property
    def finished(self) -> bool:
        flashes = self._flashes
        return (
            self.choice is not None
            or (len(flashes) >= ITEMS and max(self._sums.values()) <= _HOPELESS)
            or flashes.total() >= MAX_ROUNDS * max(ITEMS, len(flashes))
            or max(flashes.values(), default=0) > MAX_ROUNDS  # some others were dropped
        )


class PaperSelection(Selection):
    """The paper never stops early, and always takes the best item."""

    @property
    def choice(self) -> str | None:
        if not any(self._sums.values()):
            return None
        return max(self._sums, key=lambda item: self._sums[item] / self._flashes[item])

    @property
    def finished(self) -> bool:
        return False
