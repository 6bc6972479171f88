"""What a model was trained on, and whether another recording holds some of that signal.

A fingerprint is a hash of whether the signal rose or fell at each of 48 samples in a row. So it
outlasts cutting, renaming, scaling and saving in another format, but not filtering or resampling.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from brainrover import __version__
from brainrover.core.recording import Recording
from brainrover.storage.bundle import Bundle

KEY = "trained_on"  # in the bundle's settings, and in its arrays for the fingerprints
_STEPS = 48
_KEPT = 256
_AGREEING = 3  # fingerprints at one offset; one alone could be chance
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # odd, so no two patterns share a hash
_MOST_LISTED = 50

Hashes = NDArray[np.uint64]


def with_provenance(bundle: Bundle, recordings: Sequence[Recording]) -> Bundle:
    """The recordings have the bundle's channels, in its order."""
    listed = [
        {
            "name": PurePath(recording.name).name.encode(errors="replace").decode(),
            "duration_s": round(recording.duration_s, 1),
            "rate_hz": recording.rate_hz,
            "events": dict(Counter(m.kind for m in recording.markers).most_common(12)),
        }
        for recording in recordings[:_MOST_LISTED]
    ]
    about = {"brainrover": __version__, "count": len(recordings), "recordings": listed}
    hashes = np.concatenate([_hashes(recording) for recording in recordings])
    distinct, places, counts = np.unique(hashes, return_index=True, return_counts=True)
    kept = np.stack([distinct, places.astype(np.uint64)])[:, counts == 1][:, :_KEPT]
    return replace(
        bundle, settings={**bundle.settings, KEY: about}, arrays={**bundle.arrays, KEY: kept}
    )


def trained_on(bundle: Bundle) -> dict[str, Any] | None:
    about = bundle.settings.get(KEY)
    return about if isinstance(about, dict) else None


def has_seen(bundle: Bundle, recording: Recording) -> bool | None:
    """None for a model that does not say. The recording has the bundle's channels."""
    kept = bundle.arrays.get(KEY)
    if kept is None or kept.ndim != 2 or len(kept) != 2:
        return None
    hashes, then = _hashes(recording), dict(kept.T.tolist())
    places = np.flatnonzero(np.isin(hashes, kept[0])).tolist()
    offsets = Counter(place - then[int(hashes[place])] for place in places)
    return max(offsets.values(), default=0) >= _AGREEING


def _hashes(recording: Recording) -> Hashes:
    """Less the signal a tenth of a second before, which takes out hum at 50 Hz and 60 Hz alike."""
    uv, lag = recording.uv[0], max(1, round(recording.rate_hz / 10))
    rises = (np.diff(uv[lag:] - uv[:-lag]) > 0).astype(np.uint64)
    count = max(0, len(rises) - _STEPS + 1)
    patterns = np.zeros(count, np.uint64)
    for step in range(_STEPS):
        patterns |= rises[step : step + count] << np.uint64(step)
    return patterns * _MIXER
