"""The speed score of Long et al.: half for not imagining the feet, half for watching a button.

It is high when the wearer watches the button, low for the feet, and between the two when idle.
"""

from collections import deque
from collections.abc import Mapping
from math import exp, inf, log, tanh

from brainrover.decoding.imagery.windows import HOP_S
from brainrover.decoding.p300.selection import tempered

_STALE_S = 3.0  # a button flashes at least every 2 s, so its display has stopped
_FEET_MEMORY_S = 0.5
_FEET_WINDOWS = 1.3  # how many separate windows that memory is worth
_MAX_ODDS = 3.0  # so that being very sure of a turn does not delay the feet that follow it
# The evidence at which watching is as likely as not. Setting off must be all but certain; a wearer
# who has lately asked for speed is under way, and likely to ask again.
_TO_SET_OFF, _UNDER_WAY = log(150), log(15)
_UNDER_WAY_S = 40.0
_MAX_WATCHING = 3.0
_FLOOR = 1e-6


class Watch:
    """Page's CUSUM: the evidence that the wearer has lately begun to watch one button.

    If they have not, it reaches log(R) less than once in R flashes.
    """

    def __init__(self) -> None:
        self._sum, self._flash_t = 0.0, -inf

    def add(self, t: float, log_ratio: float) -> None:
        self._sum, self._flash_t = max(0.0, self.level(t) + tempered(log_ratio)), t

    def level(self, t: float) -> float:
        return self._sum if t - self._flash_t <= _STALE_S else 0.0


class SteadyScore:
    """Each half is a belief from -1 to 1, so that a wild value in one cannot outvote the other."""

    def __init__(self) -> None:
        self._watch = Watch()
        self._feet = 0.0  # log odds
        self._spent_t = -inf

    def add_flash(self, t: float, log_ratio: float) -> None:
        self._watch.add(t, log_ratio)

    def add_window(self, p: Mapping[str, float]) -> None:
        odds = log((p["feet"] + _FLOOR) / (1 - p["feet"] + _FLOOR))
        odds = max(-_MAX_ODDS, min(_MAX_ODDS, odds))
        self._feet += (1 - exp(-HOP_S / _FEET_MEMORY_S)) * (_FEET_WINDOWS * odds - self._feet)

    def value(self, t: float) -> float:
        doubt = _UNDER_WAY if t - self._spent_t < _UNDER_WAY_S else _TO_SET_OFF
        return (tanh((self._watch.level(t) - doubt) / 2) - tanh(self._feet / 2)) / 2

    def watching_odds(self, t: float) -> float:
        """How much likelier the flashes make it that the wearer is not imagining a movement."""
        return exp(min(_MAX_WATCHING, self._watch.level(t)))

    def spend(self, t: float) -> None:
        """The flashes so far have given their command."""
        self._watch, self._spent_t = Watch(), t


class PaperScore:
    """The mean of the button's last four flashes, and the latest window, each in log odds."""

    def __init__(self) -> None:
        self._flashes: deque[tuple[float, float]] = deque(maxlen=4)
        self._not_feet = 0.0

    def add_flash(self, t: float, log_ratio: float) -> None:
        self._flashes.append((t, log_ratio))

    def add_window(self, p: Mapping[str, float]) -> None:
        self._not_feet = log((p["rest"] + _FLOOR) / (p["feet"] + _FLOOR))

    def value(self, t: float) -> float | None:
        if not self._flashes or t - self._flashes[-1][0] > _STALE_S:
            return None
        watching = sum(log_ratio for _, log_ratio in self._flashes) / len(self._flashes)
        return (watching + self._not_feet) / 2

    def watching_odds(self, t: float) -> float:
        """The paper judges turns by imagery alone."""
        return 1.0

    def spend(self, t: float) -> None:
        """The paper goes on using the same flashes."""


def new_score(paper: bool) -> SteadyScore | PaperScore:
    return PaperScore() if paper else SteadyScore()
