"""From a board's packet counter to the order of the rows, and to where samples are missing.

A gap array has an entry for each pair of neighbouring rows: the samples missing between them.
"""

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats

Counts = NDArray[np.int64]

_GANGLION_IDS = 100  # either firmware's packet ids, of either width, go round in a hundred
_FARTHEST = 128  # rows by which a packet may come late
_SMALL_STEP = 16  # packets


def counter_step(counter: Floats) -> float | None:
    """The usual rise for each row: 1; 2 on a Daisy; 0.5 for Ganglion packets. None: no counter."""
    rises = np.diff(counter)
    if not len(rises) or np.any(counter % 1):
        return None
    if np.mean(rises == 0) > 0.4 and np.mean(rises == 1) > 0.25 and np.mean(rises < 0) < 0.1:
        return 0.5
    return next((step for step in (1, 2) if np.mean(rises == step) > 0.6), None)


def packet_order(counter: Floats, channels: int) -> Counts | None:
    """The rows in the order in which they were sent. None if that is the order they are in.

    A step back is a late packet if it lands on a number that was skipped shortly before.
    """
    step = counter_step(counter)
    if step is None:
        return None
    rises, cycle = _rises(counter, step, channels)
    if cycle:
        rises[rises > cycle / 2] -= cycle
    ticks = np.concatenate([[0], np.cumsum(rises)])
    for row in np.flatnonzero(rises < 0):
        recent = ticks[max(0, row - _FARTHEST) : row + 1]
        if ticks[row + 1] in recent or -rises[row] > _FARTHEST:
            rises[row] = _FARTHEST  # a loss or a new start: what follows stays behind it
    if not np.any(rises < 0):
        return None
    order = np.argsort(np.concatenate([[0], np.cumsum(rises)]), kind="stable")
    skipped = (np.abs(_rises(c, step, channels)[0]).sum() for c in (counter[order], counter))
    return order if next(skipped) < next(skipped) else None


def counter_gaps(counter: Floats, channels: int) -> tuple[Counts, int] | None:
    """The gaps, and how often the counter took a small step back, which is counted as no loss."""
    step = counter_step(counter)
    if step is None:
        return None
    rises, cycle = _rises(counter, step, channels)
    back = rises >= cycle - min(cycle // 8, _SMALL_STEP * step) if cycle else rises < 0
    rises[back] = 0
    missing = 2 * (rises - 1) if step == 0.5 else rises // step - 1
    return np.clip(missing, 0, 1e9).astype(np.int64), int(back.sum()) if cycle else 0


def _rises(counter: Floats, step: float, channels: int) -> tuple[Floats, float]:
    """From each row to the next, going forward; and the count at which it goes round, or 0."""
    rises, top = np.diff(counter), counter.max()
    if top > 255:
        return rises, 0
    wraps_from = counter[:-1][rises < -np.ptp(counter) / 2]
    if step == 0.5 and top <= 2 * _GANGLION_IDS:
        cycle = float(_GANGLION_IDS)
    elif len(wraps_from) > (top > 150) and np.median(wraps_from) == top:
        cycle = top + max(step, 1) - (counter.min() == 1 and step == 1)
    else:
        cycle = 201 if channels == 4 and top <= 200 else 256
    return rises % cycle, cycle
