"""Rate limits."""

from brainrover.core.clock import Clock

_MAX_KEYS = 1000


class RateLimit:
    """A bucket for each key, which holds `burst` and refills at `per_s`."""

    def __init__(self, per_s: float, burst: float, clock: Clock) -> None:
        self._per_s, self._burst, self._clock = per_s, burst, clock
        self._buckets: dict[object, tuple[float, float]] = {}

    def allow(self, key: object = None) -> bool:
        now_s = self._clock()
        level, then_s = self._buckets.pop(key, (self._burst, now_s))
        level = min(self._burst, level + (now_s - then_s) * self._per_s)
        self._buckets[key] = (level - 1 if level >= 1 else level, now_s)
        if len(self._buckets) > _MAX_KEYS:
            del self._buckets[next(iter(self._buckets))]
        return level >= 1
