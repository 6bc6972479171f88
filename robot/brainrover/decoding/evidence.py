"""Evidence accumulation: from a stream of doubtful probabilities to a few sure commands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import exp, log

from brainrover.plugins.expectation import Expected

REST = "rest"
"""The class that gathers evidence against every command, and is never one itself."""

_FLOOR = 1e-9
_MAX_LOG_ODDS = 4.0  # so that one wild window cannot give a command by itself

# Where no command is expected, the threshold is multiplied by a factor that grows as the rest goes
# on. Evidence is kept for longer, or a weak wearer could never reach it.
_WARY_FROM, _WARY_TO, _WARY_GROWS_S, _WARY_MEMORY_S = 1.5, 3.0, 90.0, 60.0
# The least such factor for the first command after arming, when the day's rest is least known.
_GUARDED = 2.5
_STIRRING = 0.3  # evidence that rest seldom reaches under a wary threshold
_HEAD_START = 1.0  # that an expected command has on rest, in log-odds
# The lead that it needs over a rival that is expected too, or is not, in log-odds times seconds.
_LEAD_IN_CHOICE, _LEAD_ALONE = 1.0, 0.6
_NOTICE_S = 1.2  # until the wearer has seen a change, the signal answers the question before


@dataclass(frozen=True, slots=True)
class EvidenceRule:
    threshold: float  # in log-odds times seconds
    memory_s: float = 12.0  # long, or a weak but steady signal would never reach the threshold
    # A window of imagery lasts 1 s, and a wearer takes up to 1 s more to notice and leave off.
    refractory_s: float = 2.0
    # Rest lasts for minutes and tries its luck all the while; a rival command has a few seconds.
    rival_share: float = 0.5  # of the threshold, which is all that another command must lose by


class Accumulator:
    """A leaky CUSUM of each command against each rival; a command must beat them all.

    The sums stop at zero, so a long rest builds up no debt that would delay the next command.
    """

    def __init__(self, classes: Sequence[str], rule: EvidenceRule, hop_s: float) -> None:
        self._rivals = {
            name: [rival for rival in classes if rival != name] for name in classes if name != REST
        }
        self._rule, self._hop_s, self._knows_rest = rule, hop_s, REST in classes
        self._deaf_hops, self.guarded = 0, False
        self.expect(None)

    @property
    def evidence(self) -> dict[str, float]:
        """How far each command has come toward the threshold, from 0 to 1."""
        return {name: min(1.0, level) for name, level in self._levels.items()}

    @property
    def busy(self) -> bool:
        """What is expected gives reason to think that the wearer is not resting."""
        if self._expected is None:
            return False
        return bool(self._expected) or max(self._levels.values()) > _STIRRING

    def expect(self, expected: Expected) -> None:
        """Start afresh, eager for these commands, or wary of all if there are none."""
        self._expected, self._waited_s = expected, 0.0
        if expected is not None:
            self._deaf_hops = max(self._deaf_hops, round(_NOTICE_S / self._hop_s))
        self.reset()

    def reset(self) -> None:
        """Drop the evidence. A refractory time runs on."""
        self._sums = {name: dict.fromkeys(rivals, 0.0) for name, rivals in self._rivals.items()}
        self._levels = dict.fromkeys(self._rivals, 0.0)

    def update(self, p: Mapping[str, float] | None) -> str | None:
        """Take one hop's probabilities, or None for a rejected window; return any command."""
        self._waited_s += self._hop_s
        if p is None or self._deaf_hops:
            self._deaf_hops = max(0, self._deaf_hops - 1)
            self.reset()
            return None
        logs = {name: log(max(value, _FLOOR)) for name, value in p.items()}
        keep = exp(-self._hop_s / (_WARY_MEMORY_S if self._expected == () else self._rule.memory_s))
        for name, sums in self._sums.items():
            favoured = name in (self._expected or ())
            for rival, old in sums.items():
                odds = logs[name] - logs[rival] + (_HEAD_START if favoured and rival == REST else 0)
                sums[rival] = max(0.0, old * keep + min(odds, _MAX_LOG_ODDS) * self._hop_s)
            self._levels[name] = min(sums[rival] / self._needed(name, rival) for rival in sums)
        level, leader = max((level, name) for name, level in self._levels.items())
        if level < 1:
            return None
        self._deaf_hops = max(1, round(self._rule.refractory_s / self._hop_s))
        return leader

    def _needed(self, name: str, rival: str) -> float:
        """By how much a command must beat a rival. With no rest class, rivals stand in for it."""
        expected, threshold = self._expected, self._rule.threshold
        guards_rest = rival == REST or not self._knows_rest
        if expected and (guards_rest or name not in expected):
            return threshold
        if expected:
            return _LEAD_IN_CHOICE if rival in expected else _LEAD_ALONE
        if not guards_rest:
            return threshold * self._rule.rival_share
        if expected is None:
            return threshold
        grown = min(1.0, self._waited_s / _WARY_GROWS_S)
        wary = _WARY_FROM + grown * (_WARY_TO - _WARY_FROM)
        return threshold * (max(wary, _GUARDED) if self.guarded else wary)
