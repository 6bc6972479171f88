"""Joins what a board delivers into one stream with no holes, and times it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from brainrover.core.messages import Floats, Samples
from brainrover.eeg.gaps import HUM_FIT_S, longest_bridge, predict_hum
from brainrover.eeg.sample_clock import SampleClock

# Packet counters wrap each second, so they cannot measure a silence much longer than this.
OUTAGE_S = 0.9
_TRUSTED_GAP_S = 0.1  # a longer jump of the counter may be the board starting again


@dataclass(frozen=True, slots=True)
class Batch:
    """Consecutive samples that arrived together."""

    uv: Floats  # (inputs, n); NaN for a sample that arrived but cannot be decoded
    arrival_s: float
    missed: int | None = 0  # how many were lost just before; None if the counter cannot say


class Assembler:
    def __init__(self, channel_count: int, rate_hz: float) -> None:
        self._channel_count = channel_count
        self._rate_hz = rate_hz
        self._clock = SampleClock(rate_hz)
        self._recent = np.empty((channel_count, 0))
        self._kept = max(1, round(HUM_FIT_S * rate_hz))
        self._count = 0
        self._arrival_s = self._time_s = -inf

    def join(self, batches: Sequence[Batch]) -> Samples | None:
        """The next stretch of the stream."""
        if not batches:
            return None
        start, lost = self._count, 0
        parts: list[Floats] = []
        for batch in batches:
            uv = batch.uv[: self._channel_count]
            lost += int(np.count_nonzero(np.isnan(uv[0])))
            if self._count and (gap := self._gap_before(batch)) is not None:
                lost += gap.shape[1]
                uv = np.hstack([gap, uv])
            parts.append(uv)
            self._recent = np.concatenate([self._recent, uv], axis=1)[:, -self._kept :]
            self._count += uv.shape[1]
            self._arrival_s = batch.arrival_s
            self._clock.observe(self._count - 1, batch.arrival_s)
        self._time_s = min(max(self._clock.time_of(self._count - 1), self._time_s), self._arrival_s)
        return Samples(np.concatenate(parts, axis=1), start, self._time_s, lost)

    def _gap_before(self, batch: Batch) -> Floats | None:
        missed = batch.missed
        silence_s = batch.arrival_s - self._arrival_s
        if missed is None or silence_s >= OUTAGE_S:
            self._clock.restart()
            missed = max(1, round(min(silence_s, 1.0) * self._rate_hz))
        elif missed == 0:
            return None
        elif missed <= longest_bridge(self._rate_hz):
            return self._bridge(missed, batch.uv[: self._channel_count, :1])
        elif missed > _TRUSTED_GAP_S * self._rate_hz:
            self._clock.restart()
        return np.full((self._channel_count, min(missed, int(self._rate_hz))), np.nan)

    def _bridge(self, missed: int, after: Floats) -> Floats:
        """A straight line under the hum, and the hum carried on over it."""
        hum = predict_hum(self._recent, missed + 1, self._rate_hz)
        line = np.linspace(self._recent[:, -1] - hum[:, 0], after[:, 0] - hum[:, -1], missed + 2)
        return (line.T + hum)[:, 1:-1]
