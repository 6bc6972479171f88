"""From a stream's time stamps to when its samples were taken, and which were lost."""

from itertools import pairwise
from math import inf

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.eeg.assembler import Batch

# Outside these ages a stamp is not on LSL's clock at all: some programs send the date.
_YOUNGEST_S, _OLDEST_S = -1.0, 60.0
_LATE_S = 0.5  # the gate stops the robot for older EEG
_LATE_FOR_S = 1.5
_EVEN_FOR_S = 1.0


class Timing:
    """Stamps that step evenly come from the device, and a longer step is then a loss.

    Others were given as the samples were sent, and say nothing about losses.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._stamp_s: float | None = None
        self._even = 0  # steps in a row
        self._taken_s = -inf
        self._late_since_s = inf

    def cut(self, uv: Floats, stamps_s: Floats, stamped_now_s: float, now_s: float) -> list[Batch]:
        """`stamped_now_s` is the stamp that a sample would have if it were taken at `now_s`."""
        missed = [self._missed_before(stamp_s) for stamp_s in stamps_s.tolist()]
        age_s = stamped_now_s - stamps_s[-1]
        if not _YOUNGEST_S < age_s < _OLDEST_S:
            age_s = 0.0
        self._check_lateness(age_s, now_s)
        self._taken_s = max(self._taken_s, now_s - max(0.0, float(age_s)))
        starts = [at for at, count in enumerate(missed) if count or at == 0]
        return [
            Batch(uv[:, start:stop], self._taken_s, missed[start])
            for start, stop in pairwise([*starts, len(missed)])
        ]

    def _missed_before(self, stamp_s: float) -> int:
        before_s, self._stamp_s = self._stamp_s, stamp_s
        step = 1.0 if before_s is None else (stamp_s - before_s) * self._rate_hz
        if 1.5 <= step < inf and self._even >= _EVEN_FOR_S * self._rate_hz:
            return round(step) - 1
        self._even = self._even + 1 if 0.5 < step < 1.5 else 0
        return 0

    def _check_lateness(self, age_s: float, now_s: float) -> None:
        self._late_since_s = min(self._late_since_s, now_s) if age_s > _LATE_S else inf
        if max(age_s, now_s - self._late_since_s) > _LATE_FOR_S:
            raise InputError(
                f"The stream's samples are {age_s:.1f} s old when they arrive, which is too late "
                "to drive by. Check the network, and restart the program that sends them."
            )
