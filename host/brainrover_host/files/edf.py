"""EDF and BDF, with or without annotations."""

from pathlib import Path

import edfio
import numpy as np

from brainrover.messages import Marker
from brainrover.recording import Recording


def read_edf(path: Path, _rate_hz: float | None) -> Recording:
    edf = edfio.read_edf(path, header_encoding="latin-1")
    scale = {"v": 1e6, "mv": 1e3}
    return Recording(
        str(path),
        np.array([s.data * scale.get(s.physical_dimension.lower(), 1) for s in edf.signals]),
        tuple(s.label.strip(" .") for s in edf.signals),
        edf.signals[0].sampling_frequency,
        tuple(Marker(a.onset, a.text.strip(), a.duration or 0.0) for a in edf.annotations),
    )
