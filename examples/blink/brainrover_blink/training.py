"""Sets the threshold from the size of the wearer's blinks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict, wilson_interval
from brainrover.plugins.decoder import DecoderOptions
from brainrover.storage.bundle import Bundle
from brainrover_blink.decoder import CLASSES, BlinkDecoder, blink_filter
from brainrover_host.training.trainer import Progress, Trained

METHODS = ("threshold",)
_MEANS = {"double": "right", "triple": "left", "rest": None}
_TRIAL_S = 3.5

_Cued = tuple[str | None, Floats, float]  # the command that is meant, the signal, and its rate


def train(
    recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
) -> Trained:
    trials: list[_Cued] = []
    for recording in recordings:
        for cue in recording.markers:
            start, stop = (round((cue.t + s) * recording.rate_hz) for s in (0, _TRIAL_S))
            uv = recording.uv[:, start:stop]
            if cue.kind in _MEANS and uv.size and np.isfinite(uv).all():
                trials.append((_MEANS[cue.kind], uv, recording.rate_hz))
    if min(sum(trial[0] == meant for trial in trials) for meant in _MEANS.values()) < 3:
        raise InputError("Blinks need 3 whole trials each of double, triple and rest. Record more.")

    def fit(some: list[_Cued]) -> Bundle:
        peaks_uv = [blink_filter(hz)(uv).mean(axis=0).max() for meant, uv, hz in some if meant]
        settings, first = {"threshold_uv": 0.55 * float(np.median(peaks_uv))}, recordings[0]
        return Bundle("blink", method, first.channels, first.rate_hz, CLASSES, settings=settings)

    right = 0
    for index, (meant, uv, rate_hz) in enumerate(trials):  # each is left out of its own model
        decoder = BlinkDecoder(fit(trials[:index] + trials[index + 1 :]), DecoderOptions(rate_hz))
        right += next((d.command for d in decoder.push(uv) if d.command), None) == meant
    score = right / len(trials)
    chance = max(sum(t[0] == meant for t in trials) for meant in _MEANS.values()) / len(trials)
    low, high = wilson_interval(score, len(trials))
    verdict = Verdict("accuracy", score, low, high, chance, len(trials), drivable=score >= 0.8)
    return Trained(replace(fit(trials), verdict=verdict))
