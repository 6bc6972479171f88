"""Plain canonical correlation analysis (Lin et al. 2006), for comparison."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import Floats
from brainrover.decoding.filters import CausalFilter, bandpass
from brainrover.paradigms.ssvep.lines import RATE_SHARE, Line

CCA_HOPS = 15
_LOW_HZ, _HIGH_HZ = 4.0, 48.0


class Correlator:
    def __init__(self, lines: Sequence[Line], rate_hz: float, hop_size: int) -> None:
        t = np.arange(CCA_HOPS * hop_size) / rate_hz
        self._references = []
        for target in range(lines[-1].target + 1):
            phases = 2 * np.pi * np.outer(t, [line.hz for line in lines if line.target == target])
            self._references.append(np.linalg.qr(np.hstack([np.sin(phases), np.cos(phases)]))[0].T)
        undo = [[1.0, 0.0, 0.0, 1.0, -0.98, 0.0]]  # the difference that each hop comes through
        band = bandpass(_LOW_HZ, min(_HIGH_HZ, RATE_SHARE * rate_hz), rate_hz, 2)
        self._filter = CausalFilter(np.vstack([undo, band]))
        self._hops: deque[Floats] = deque(maxlen=CCA_HOPS)

    def __call__(self, hop: Floats) -> Floats:
        """Each target's largest canonical correlation with the last 3 s; zeros until then."""
        self._hops.append(np.nan_to_num(self._filter(hop)))
        if len(self._hops) < CCA_HOPS:
            return np.zeros(len(self._references))
        basis = np.linalg.qr(np.concatenate(self._hops, axis=1).T)[0]
        return np.array([np.linalg.norm(reference @ basis, 2) for reference in self._references])
