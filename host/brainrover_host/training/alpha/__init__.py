"""The alpha trainer. Its default is the calibration that the robot can also run by itself."""

from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.paradigms.alpha import CALIBRATED, PAPER
from brainrover.paradigms.alpha.cued_spans import find_trials
from brainrover.paradigms.alpha.training import calibrate, windows_of
from brainrover_host.training.alpha.evaluation import evaluate as evaluate
from brainrover_host.training.trainer import Progress, Trained

METHODS = (CALIBRATED, PAPER)
SPECTRUM_HINT = "Look for a peak near 10 Hz that rises when the eyes close."
FIGURES = {
    "separation": ("Open from closed eyes, in standard deviations", "{:.1f}"),
    "alpha_peak_hz": ("Alpha peak", "{:.1f} Hz"),
    "reaction_delay_s": ("Reaction delay", "{:.1f} s"),
}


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
    rise_db = _rise_db(recordings, bundle.arrays["band"], mains_hz)
    return Trained(bundle, {"closed eyes: alpha power over open, dB": rise_db})


def _rise_db(recordings: Sequence[Recording], band: Floats, mains_hz: float) -> Floats:
    """Each electrode by itself: a mix's weights can differ widely between two that are as good."""
    windows = [windows_of(recording, mains_hz) for recording in recordings]
    power: dict[bool, list[Floats]] = {False: [], True: []}
    for trial in find_trials(recordings):
        spectra = windows[trial.recording].between(trial.start_t, trial.end_t).spectra
        power[trial.closed].extend(np.abs(spectrum) ** 2 @ band for spectrum in spectra)
    return 10 * np.log10(np.median(power[True], axis=0) / np.median(power[False], axis=0))
