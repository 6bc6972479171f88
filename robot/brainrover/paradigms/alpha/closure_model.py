"""What is known of one wearer, and how it turns a spectrum into a measure of closed eyes."""

from dataclasses import dataclass

import numpy as np

from brainrover.core.messages import Floats
from brainrover.paradigms.alpha import CALIBRATED
from brainrover.paradigms.alpha.codes import CLASSES
from brainrover.paradigms.alpha.spectra import FREQUENCIES_HZ, HOP_S, WINDOW_S, Spectra
from brainrover.storage.bundle import Bundle

USUAL_PEAK_HZ = 10.3
USUAL_DELAY_S = 0.8
USUAL_SPREAD = 0.25
MAX_DELAY_S = 1.5
MAX_SPREAD = 0.8  # beyond it, open eyes look closed too often for any command to be trusted

_PEAK_WIDTH_HZ = 1.3
_FLANKS_HZ = ((4, 6), (14, 17), (18, 24), (25, 35))
# Movement and muscle raise alpha power too, but they raise the lowest and highest bands with it.
_USUAL_FLANK_WEIGHTS = (-0.3, 0.0, 0.0, -0.2)
_FLANKS = np.array([(low <= FREQUENCIES_HZ) & (high >= FREQUENCIES_HZ) for low, high in _FLANKS_HZ])
_FLANK_MEANS = (_FLANKS / _FLANKS.sum(axis=1, keepdims=True)).T
_TINY = 1e-12  # keeps the logarithm finite where two channels are one and the same


@dataclass(frozen=True)
class ClosureModel:
    """Scores are scaled so that closing the eyes raises them by 1."""

    unmixing: Floats  # (sources, channels)
    band: Floats  # a weight for each frequency, around the alpha peak
    weights: Floats  # one for each of `features`
    open_level: float | None  # the score with open eyes; None if only listening can tell
    spread: float  # the standard deviation of a one-second mean score, with open eyes
    delay_s: float  # from a cue to the change in alpha

    def score(self, spectra: Spectra) -> Floats:
        return features(spectra, self.unmixing, self.band) @ self.weights

    def score_and_flanks(self, spectrum: Spectra) -> tuple[float, float]:
        """Of one window. The flanks are its mean log power in the bands beside alpha."""
        powers = features(spectrum, self.unmixing, self.band)
        return float(powers @ self.weights), float(powers[1 + len(self.unmixing) :].mean())

    def to_bundle(self, channels: tuple[str, ...], rate_hz: float, tflite: bytes | None) -> Bundle:
        return Bundle(
            paradigm="alpha",
            method=CALIBRATED,
            channels=channels,
            rate_hz=rate_hz,
            classes=CLASSES,
            filters={"window_s": WINDOW_S, "hop_s": HOP_S, "notch": "mains"},
            settings={name: getattr(self, name) for name in _SETTINGS},
            arrays={name: getattr(self, name) for name in _ARRAYS},
            tflite=tflite,
        )

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "ClosureModel":
        stored = {**bundle.arrays, **bundle.settings}
        return cls(**{name: stored[name] for name in (*_ARRAYS, *_SETTINGS)})


_ARRAYS = ("unmixing", "band", "weights")
_SETTINGS = ("open_level", "spread", "delay_s")


def features(spectra: Spectra, unmixing: Floats, band: Floats) -> Floats:
    """Log powers: alpha in all sources, alpha in each, then each channel's flanking bands."""
    alpha = np.abs(unmixing @ spectra) ** 2 @ band
    flanks = (np.abs(spectra) ** 2 @ _FLANK_MEANS).reshape(*alpha.shape[:-1], -1)
    powers = np.concatenate([alpha.sum(axis=-1, keepdims=True), alpha, flanks], axis=-1)
    return np.log(powers + _TINY)


def usual_weights(channels: int) -> Floats:
    """Alpha against its flanks: what works for most people, and where calibration starts from."""
    flanks = np.tile(_USUAL_FLANK_WEIGHTS, channels) / channels
    return np.concatenate([[1.0], np.zeros(channels), flanks])


def band_around(peak_hz: float) -> Floats:
    band = np.exp(-0.5 * ((FREQUENCIES_HZ - peak_hz) / _PEAK_WIDTH_HZ) ** 2)
    return band / band.sum()
