"""The alpha trainer. Its default is the calibration that the robot can also run by itself."""

from collections.abc import Sequence

import numpy as np

from brainrover.decoding.alpha import CALIBRATED, PAPER
from brainrover.decoding.alpha.calibration import calibrate
from brainrover.recording import Recording
from brainrover_host.training.trainer import Progress, Trained

METHODS = (CALIBRATED, PAPER)


def train(
    recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
) -> Trained:
    if method == PAPER:
        from brainrover_host.training.alpha.paper import cut_bits, train_paper  # slow to import

        progress("Training the paper's network", 0, 1)
        first = recordings[0]
        return Trained(train_paper(cut_bits(recordings, mains_hz), first.channels, first.rate_hz))
    progress("Calibrating", 0, 1)
    bundle = calibrate(recordings, mains_hz)
    strongest = np.linalg.inv(bundle.arrays["unmixing"])[:, -1]
    pattern = strongest / strongest[np.abs(strongest).argmax()]
    return Trained(bundle, {"alpha with closed eyes": pattern})
