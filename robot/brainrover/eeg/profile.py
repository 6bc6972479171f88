"""Measuring a wearer's calibration, and noticing a head that is unlike it."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from brainrover.core.head import HeadProfile, Table
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.eeg.looks import HIGH, SPAN, Look, Looker
from brainrover.eeg.symptoms import Examiner, Problem

UNFAMILIAR = (
    "The signal is EEG, but unlike the calibration that the active model was made from. Check that "
    "the model is this wearer's and that the electrodes are where they were, or calibrate again."
)
_USUAL_RANGE = (20, 80)  # percentiles
_FIRST_SPANS, _MEMORY_SPANS = 5, 20  # 10 s and 40 s
_UNLIKE, _ALIKE = 0.5, 0.35  # rms over channels and bands, in log power outside the usual range
# The finer test, from 30 s on: that same gap; the levels' shape, whatever their size; the sharing.
_FINE_SPANS, _FINE_LIMITS = 15, (0.25, 0.33, 0.11)


def measure_profile(recordings: Sequence[Recording]) -> HeadProfile | None:
    """From recordings of the same channels; None if they have too little intact signal."""
    looks, hum_uv = [], []
    for recording in recordings:
        count, rate_hz = len(recording.channels), recording.rate_hz
        examiner, looker = Examiner(count, rate_hz, np.inf), Looker(count, rate_hz)
        for end in range(examiner.size, recording.uv.shape[1] + 1, examiner.size // 2):
            window = recording.uv[:, end - examiner.size : end]
            if max(examiner.examine(window)[0]) < Problem.LOSS:
                looks.append(looker(window))
                hum_uv.append(max(examiner.hum_uv))
    if len(looks) < SPAN:
        return None
    levels, sharing = (np.array(part) for part in zip(*looks, strict=True))
    spans = sliding_window_view(levels, SPAN, axis=0).mean(axis=-1)
    low, high = np.percentile(spans, _USUAL_RANGE, axis=0)
    usual_hum_uv = round(float(np.median(hum_uv)), 1)
    return HeadProfile(_table(low), _table(high), _table(sharing.mean(axis=0)), usual_hum_uv)


class Familiarity:
    """Compares the lasting levels with the calibration's. The highest band is mostly muscle."""

    def __init__(self, profile: HeadProfile, rows: Sequence[int]) -> None:
        self._low, self._high, self._rows = np.array(profile.low), np.array(profile.high), [*rows]
        self._levels: list[Floats] = []
        self._spans: deque[Floats] = deque(maxlen=_MEMORY_SPANS)
        self._sharing = np.array(profile.sharing)
        self._shared: deque[Floats] = deque(maxlen=_MEMORY_SPANS * SPAN)
        self.unfamiliar = False
        self.doubtful = False  # by a test too fine to warn of: another day may well fail it

    def add(self, look: Look, problems: Sequence[Problem]) -> None:
        if any(problems[row] for row in self._rows):
            return
        self._levels.append(look.levels)
        self._shared.append(look.sharing)
        if len(self._levels) < SPAN:
            return
        self._spans.append(np.mean(self._levels, axis=0)[self._rows])
        self._levels.clear()
        if len(self._spans) >= _FIRST_SPANS:
            # The middle half of each must overlap: a wearer may keep their eyes shut for long.
            low, high = np.percentile(self._spans, (35, 65), axis=0)
            gap = np.maximum(np.maximum(low - self._high, self._low - high), 0)[:, :HIGH]
            self.unfamiliar = np.sqrt(np.mean(gap**2)) > (_ALIKE if self.unfamiliar else _UNLIKE)
            self.doubtful = len(self._spans) >= _FINE_SPANS and self._differs(gap)

    def _differs(self, gap: Floats) -> bool:
        shift = (np.median(self._spans, axis=0) - (self._low + self._high) / 2)[:, :HIGH]
        sharing = np.mean(self._shared, axis=0)[np.ix_(self._rows, self._rows)] - self._sharing
        sizes = (np.sqrt(np.mean(part**2)) for part in (gap, shift - shift.mean(), sharing))
        return any(size > limit for size, limit in zip(sizes, _FINE_LIMITS, strict=True))


def _table(values: Floats) -> Table:
    return tuple(map(tuple, values.round(3).tolist()))
