"""From each hop's evidence to commands, given as soon as the evidence is enough."""

from collections.abc import Sequence
from math import log

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Decision, Floats
from brainrover.decoding.evidence import REST

_LEAD = 3.0  # in log-odds, over the next likeliest arrow
_WARINESS = 2.0  # in log-odds, so about a seventh as many false commands
_SLACK = 1.0  # by which another arrow may be ahead in the last second
_P_HOPS = 15  # the longest window that `p` rests on


class Trigger:
    """Evidence is (window lengths, commands). The gaze may have begun at any window's start."""

    def __init__(
        self, commands: Sequence[str], lengths: NDArray[np.int_], threshold: float
    ) -> None:
        """The first length only tells whether the response is still there."""
        self._commands, self._lengths, self._threshold = commands, lengths[1:], threshold
        self._age = 0  # in hops, of the signal that may count
        self.wary = False  # no command is expected

    def reset(self) -> None:
        self._age = 0

    def step(self, t: float, evidence: Floats) -> Decision:
        self._age += 1
        recent, longer = evidence[0], evidence[1:]
        odds = self._pooled(longer, self._age)
        best, command = int(odds.argmax()), None
        rival = np.delete(odds, best).max(initial=-np.inf)
        still_there = recent[best] > max(0.0, recent.max() - _SLACK)
        needed = self._threshold + _WARINESS * self.wary
        if odds[best] >= max(needed, rival + _LEAD) and still_there:
            command, self._age = self._commands[best], 0
        logits = np.append(self._pooled(longer, _P_HOPS), self._threshold / 2)
        p = np.exp(logits - logits.max())
        levels = np.clip(odds / needed, 0, 1).tolist()
        return Decision(
            t,
            dict(zip((*self._commands, REST), (p / p.sum()).tolist(), strict=True)),
            command,
            evidence=dict(zip(self._commands, levels, strict=True)),
        )

    def _pooled(self, longer: Floats, age: int) -> Floats:
        """The mean likelihood ratio over the windows that are no longer than this."""
        if not (count := int((self._lengths <= age).sum())):
            return np.full(longer.shape[1], -np.inf)
        return np.logaddexp.reduce(longer[:count], axis=0) - log(count)
