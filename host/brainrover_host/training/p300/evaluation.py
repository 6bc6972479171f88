"""A saved P300 model's figures: how well it tells a watched flash from the others."""

from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import FLASHES
from brainrover.core.recording import Recording
from brainrover.decoding.pipeline import decode_recording
from brainrover.storage.bundle import Bundle
from brainrover_host.training.evaluation import Measured, cued_classes
from brainrover_host.training.p300.verdict import auc_interval

_DRIVABLE_AUC = 0.75
_APART_S = 100.0  # between recordings, so that no block of flashes spans two


def evaluate(bundle: Bundle, recordings: Sequence[Recording], mains_hz: float) -> Measured:
    """A flash that the decoder rejects gets the median score, and so tells nothing."""
    cued_classes(FLASHES, recordings)
    rows, offset_s = [], 0.0
    for recording in recordings:
        decisions = decode_recording(bundle, recording, mains_hz)
        p = {round(d.onset or 0, 4): d.p["target"] for d in decisions if d.p and not d.closes}
        rows += [
            (p.get(round(flash.t, 4), np.nan), flash.kind == "target", offset_s + flash.t)
            for flash in recording.markers
            if flash.kind in FLASHES
        ]
        offset_s += recording.duration_s + _APART_S
    scores, watched, onsets_s = np.array(rows).T
    rejected = np.isnan(scores)
    scores[rejected] = 0.0 if rejected.all() else np.median(scores[~rejected])
    auc, low, high = auc_interval(scores, watched > 0, onsets_s, cross_validated=False)
    return Measured(
        *("single-flash AUC", auc, low, high, 0.5, len(rows)),
        drivable=low > 0.5 and auc >= _DRIVABLE_AUC,
        figures={"flashes_left_out": float(rejected.mean())},
    )
