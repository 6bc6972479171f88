"""The mean response to flashes, for the report."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import FLASHES, Floats
from brainrover.core.recording import Recording
from brainrover.paradigms.p300.epochs import Epoching
from brainrover_host.training.trainer import Curves

_AFTER_FLASH_S = np.arange(-0.1, 0.8, 0.004)


def responses(recordings: Sequence[Recording], mains_hz: float) -> Curves | None:
    """µV after each kind of flash, as the decoder filters it: the mean of the quietest 90%."""
    found = defaultdict(list)
    for recording in recordings:
        flashes = [marker for marker in recording.markers if marker.kind in FLASHES]
        if not flashes:
            continue
        uv = Epoching().filter(recording.rate_hz, mains_hz)(recording.uv)
        for flash in flashes:
            index = np.round((flash.t + _AFTER_FLASH_S) * recording.rate_hz).astype(int)
            if index[0] >= 0 and index[-1] < uv.shape[1] and np.isfinite(uv[:, index]).all():
                found[flash.kind].append(uv[:, index])
    means = {kind: _quiet_mean(np.array(found[kind])) for kind in FLASHES if found[kind]}
    return Curves(_AFTER_FLASH_S, means) if means else None


def _quiet_mean(epochs: Floats) -> Floats:
    peaks = np.abs(epochs).max(axis=(1, 2))
    return epochs[peaks <= np.quantile(peaks, 0.9)].mean(axis=0)
