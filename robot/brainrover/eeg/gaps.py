"""What becomes of lost samples: a short gap is bridged, and a long one stays NaN."""

import numpy as np

from brainrover.messages import Floats

# Three Ganglion packets. A straight line over more would erase half a cycle of alpha or mu.
MAX_BRIDGE_S = 0.03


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
