"""How often waking may be tried, and how much chance each try may take.

Every try spends its chance from one allowance, which holds 0.25 and refills by 0.4 in 10 hours. A
pass fills it again, so chance passes at most (0.25 + 0.4) / (1 - 0.25) = 0.87 times in 10 hours.
"""

from math import inf

_FULL, _REFILL_A_SECOND = 0.25, 0.4 / 36_000
_SHARES = (0.6, 0.2, 0.12, 0.08)  # of what is left: for the first try, the second, and so on
_WAITS_S = (1.0, 4.0, 10.0, 20.0, 40.0, 80.0, 120.0)  # after one failed try, two, and so on
_FORGIVEN_S = 300.0  # with no try for so long, the failures are forgotten


class Allowance:
    def __init__(self) -> None:
        self.refill()

    def refill(self) -> None:
        """The wearer has shown that they are there."""
        self._left, self._failures = _FULL, 0
        self._tried_s = self._ready_s = -inf

    def wait_s(self, now_s: float) -> float:
        return max(0.0, self._ready_s - now_s)

    def offer(self, now_s: float) -> float:
        """The most chance that a try may take now."""
        if now_s - self._ready_s > _FORGIVEN_S:
            self._failures = 0
        return _SHARES[min(self._failures, len(_SHARES) - 1)] * self._left_at(now_s)

    def spend(self, chance: float, now_s: float) -> None:
        self._left, self._tried_s = self._left_at(now_s) - chance, now_s

    def fail(self, now_s: float) -> None:
        self._ready_s = now_s + _WAITS_S[min(self._failures, len(_WAITS_S) - 1)]
        self._failures += 1

    def _left_at(self, now_s: float) -> float:
        return min(_FULL, self._left + _REFILL_A_SECOND * (now_s - self._tried_s))
