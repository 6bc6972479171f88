"""Evidence gathered over time, and the speed score of Long et al.

That score is half for not imagining the feet, and half for watching a button. It is high when the
wearer watches the button, low for the feet, and between the two when idle.
"""

from collections import deque
from collections.abc import Mapping
from math import exp, inf, log, tanh

from brainrover.paradigms.imagery.windows import HOP_S
from brainrover.paradigms.p300.selection import tempered

_STALE_S = 3.0  # a button flashes at least every 2 s, so its display has stopped
_FEET_MEMORY_S = 0.35
_FEET_WINDOWS = 1.3  # how many separate windows that memory is worth
_MAX_ODDS = 3.0  # so that being very sure of a turn does not delay the feet that follow it
# The evidence at which watching is as likely as not. Setting off must be all but certain; a wearer
# who has lately asked for speed is under way, and likely to ask again.
_TO_SET_OFF, _UNDER_WAY = log(200), log(15)
_UNDER_WAY_S = 40.0
_MAX_WATCHING = 3.0
_CHANGE = 0.15  # the chance, in each window, that the wearer thinks again
_WINDOW_WORTH = 0.65  # less than one, since each window overlaps the last
_KEPT_UP = 30.0  # in summed log odds: two seconds of the clearest imagery
_FLOOR = 1e-6


def _log_odds(p: float) -> float:
    return max(-_MAX_ODDS, min(_MAX_ODDS, log((p + _FLOOR) / (1 - p + _FLOOR))))


class Belief:
    """What the wearer is imagining, given every window so far: a hidden Markov model's filter."""

    def __init__(self) -> None:
        self._p: Mapping[str, float] = {"rest": 1.0}

    def update(self, p: Mapping[str, float]) -> Mapping[str, float]:
        prior = {name: (1 - _CHANGE) * self._p.get(name, 0.0) + _CHANGE / len(p) for name in p}
        odds = {name: prior[name] * p[name] ** _WINDOW_WORTH for name in p}
        total = sum(odds.values())
        self._p = {name: value / total for name, value in odds.items()}
        return self._p


class Effort:
    """Page's CUSUM of one class's windows: whether its imagery is being kept up."""

    def __init__(self) -> None:
        self._sum = 0.0

    def add(self, p: float) -> None:
        # The headroom rides out a doubtful window, and is gone soon after the wearer leaves off.
        self._sum = max(0.0, min(_KEPT_UP + 2 * _MAX_ODDS, self._sum + _log_odds(p)))

    @property
    def share(self) -> float:
        """Of what is enough."""
        return self._sum / _KEPT_UP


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
        odds = _log_odds(p["feet"])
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
