"""What becomes of lost samples: a short gap is bridged, and a long one stays NaN."""

from functools import cache

import numpy as np

from brainrover.core.messages import Floats

# Three Ganglion packets. A straight line over more would erase half a cycle of alpha or mu.
MAX_BRIDGE_S = 0.03
HUM_FIT_S = 0.1  # whole cycles of both 50 and 60 Hz


def longest_bridge(rate_hz: float) -> int:
    """The most samples in a row that may be bridged."""
    return max(1, int(MAX_BRIDGE_S * rate_hz + 1e-6))


def bridge_gaps(uv: Floats, rate_hz: float) -> Floats:
    """A copy of (channels, n) with a straight line across each short run of NaN.

    Longer runs stay NaN, so that decoders reject the windows over them; so do runs at either end.
    """
    out = np.array(uv, dtype=np.float64)
    for row in out:
        missing = ~np.isfinite(row)
        if not missing.any():
            continue
        row[missing] = np.nan
        starts, stops = (
            np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).T
        )
        short = (stops - starts <= longest_bridge(rate_hz)) & (starts > 0) & (stops < len(row))
        if short.any():
            holes = np.flatnonzero(missing)[np.repeat(short, stops - starts)]
            row[holes] = np.interp(holes, np.flatnonzero(~missing), row[~missing])
    return out


def predict_hum(recent: Floats, count: int, rate_hz: float) -> Floats:
    """The mains hum in the last sample of `recent`, and in the `count` that follow it.

    A raw board often has ten times more hum than EEG. A bridge that left the hum out would be a
    large spike once the hum is filtered away. All zeros when `recent` is too short or has a hole.
    """
    size = round(HUM_FIT_S * rate_hz)
    if recent.shape[1] < size or rate_hz <= 120 or not np.isfinite(recent[:, -size:]).all():
        return np.zeros((len(recent), count + 1))
    return recent[:, -size:] @ _hum_predictor(size, count, rate_hz)


@cache
def _hum_predictor(size: int, count: int, rate_hz: float) -> Floats:
    """A least-squares fit of a line and of 50 and 60 Hz, with the waves carried forward."""
    t = np.arange(1 - size, count + 1) / rate_hz
    waves = np.array([f(2 * np.pi * hz * t) for hz in (50, 60) for f in (np.sin, np.cos)])
    fit = np.linalg.pinv(np.vstack([waves, t, np.ones_like(t)])[:, :size])
    return fit[:, : len(waves)] @ waves[:, size - 1 :]
