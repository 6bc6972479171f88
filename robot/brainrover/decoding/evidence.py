"""Evidence accumulation: from a stream of doubtful probabilities to a few sure commands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import exp, log

REST = "rest"
"""The class that gathers evidence against every command, and is never one itself."""

_FLOOR = 1e-9
_MAX_LOG_ODDS = 4.0  # so that one wild window cannot give a command by itself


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
        share = rule.rival_share if REST in classes else 1.0
        self._rivals = {
            name: [
                (rival, hop_s / (1 if rival == REST else share))
                for rival in classes
                if rival != name
            ]
            for name in classes
            if name != REST
        }
        self._threshold = rule.threshold
        self._keep = exp(-hop_s / rule.memory_s)
        self._refractory_hops = round(rule.refractory_s / hop_s)
        self._deaf_hops = 0
        self.reset()

    @property
    def evidence(self) -> dict[str, float]:
        """How far each command has come toward the threshold, from 0 to 1."""
        return {name: min(1.0, min(sums) / self._threshold) for name, sums in self._sums.items()}

    def reset(self) -> None:
        """Drop the evidence. A refractory time runs on."""
        self._sums = {name: [0.0] * len(rivals) for name, rivals in self._rivals.items()}

    def update(self, p: Mapping[str, float] | None) -> str | None:
        """Take one hop's probabilities, or None for a rejected window; return any command."""
        if p is None or self._deaf_hops:
            self._deaf_hops = max(0, self._deaf_hops - 1)
            self.reset()
            return None
        logs = {name: log(max(value, _FLOOR)) for name, value in p.items()}
        for name, sums in self._sums.items():
            for index, (rival, weight) in enumerate(self._rivals[name]):
                gain = min(logs[name] - logs[rival], _MAX_LOG_ODDS) * weight
                sums[index] = max(0.0, sums[index] * self._keep + gain)
        level, leader = max((min(sums), name) for name, sums in self._sums.items())
        if level < self._threshold:
            return None
        self._deaf_hops = max(1, self._refractory_hops)
        return leader
