"""Training an imagery model from cued recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict
from brainrover.decoding.evidence import REST
from brainrover.paradigms.imagery.decoder import ImageryModel
from brainrover_host.training.imagery.attempts import cut_trials, find_classes, with_long_cues_cut
from brainrover_host.training.imagery.driving import Replay
from brainrover_host.training.imagery.fitting import fit_classifier
from brainrover_host.training.imagery.judging import judge
from brainrover_host.training.imagery.learner import Setup
from brainrover_host.training.imagery.methods import ROBOT_METHODS, Method
from brainrover_host.training.imagery.session import cut_session
from brainrover_host.training.trainer import Progress, Trained

_FASTEST_HZ = 256.0  # faster recordings only cost the robot time, so they are resampled
_GANGLION_HZ = 200.0
_BRIEF_S = 2.9


@dataclass(frozen=True)
class Study:
    verdict: Verdict
    model: ImageryModel | None  # None for a method that stays on the laptop
    patterns: dict[str, Floats]


def train(
    recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
) -> Trained:
    """The band ends well below the mains, so `mains_hz` plays no part."""
    if method not in ROBOT_METHODS:
        raise InputError(f"Imagery has no method {method!r}. Use {', '.join(ROBOT_METHODS)}.")
    found = study(recordings, ROBOT_METHODS[method], progress)
    assert found.model
    bundle = found.model.to_bundle(method, recordings[0].channels)
    return Trained(replace(bundle, verdict=found.verdict), found.patterns)


def study(recordings: Sequence[Recording], method: Method, progress: Progress) -> Study:
    recordings, doubt = with_long_cues_cut(recordings)
    channels, shown = recordings[0].channels, find_classes(recordings)
    if len(channels) < 2:
        raise InputError("Imagery needs at least two channels. Use --channels C3,C4 or more.")
    rate_hz = min(recording.rate_hz for recording in recordings)
    rate_hz = rate_hz if rate_hz <= _FASTEST_HZ else _GANGLION_HZ
    progress("Filtering", 0, 1)
    cued = [t for recording in recordings for t in cut_trials(recording, shown) if t.label]
    if method.adaptive and cued and np.median([t.end_t - t.start_t for t in cued]) < _BRIEF_S:
        method = method.brief()
    session = cut_session(recordings, shown, method.windowing(rate_hz, len(shown)))
    classes = (*shown, REST) if method.adaptive and session.rest_label == "" else shown
    examples = session.examples(classes)
    fit = fit_classifier(
        method.learner(Setup(channels, rate_hz, classes)),
        classes,
        examples,
        lambda done, total: progress("Cross-validating", done, total),
    )
    replay = Replay(session, classes, shown, fit.held_out, examples.labels)
    reading, driving = replay.tune(method)
    classifier = fit.classifier
    model = ImageryModel(shown, session.windowing, classifier, reading) if classifier else None
    verdict = judge(replay, driving, channels)
    if doubt:
        verdict = replace(verdict, drivable=False, advice=(doubt, *verdict.advice))
    return Study(verdict, model, _patterns(replay))


def _patterns(replay: Replay) -> dict[str, Floats]:
    """How each channel's band power goes with the model's belief in each command: -1 to 1."""
    power = np.log(replay.session.windows.var(axis=-1) + 1e-12)
    logits = replay.logits[:, : len(replay.shown)]
    belief = logits - logits.mean(axis=1, keepdims=True)
    power, belief = ((x - x.mean(axis=0)) / (x.std(axis=0) + 1e-12) for x in (power, belief))
    patterns = dict(zip(replay.shown, belief.T @ power / len(power), strict=True))
    return {f"{name}: correlation with band power": row for name, row in patterns.items()}
