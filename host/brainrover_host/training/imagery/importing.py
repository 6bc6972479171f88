"""A model from someone's own network. Labelled recordings give its thresholds and its verdict."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.decoding.evidence import REST
from brainrover.paradigms.imagery.classifier import Classifier
from brainrover.paradigms.imagery.decoder import ImageryModel
from brainrover.paradigms.imagery.features import LOWEST_HZ
from brainrover.paradigms.imagery.windows import Windowing
from brainrover_host.training.imagery.attempts import cut_trials
from brainrover_host.training.imagery.driving import Replay
from brainrover_host.training.imagery.fitting import calibrate
from brainrover_host.training.imagery.judging import judge
from brainrover_host.training.imagery.learner import in_batches
from brainrover_host.training.imagery.methods import ROBOT_METHODS
from brainrover_host.training.imagery.own_network import NetworkOptions as NetworkOptions
from brainrover_host.training.imagery.own_network import find_head, open_network
from brainrover_host.training.imagery.session import cut_session
from brainrover_host.training.run import completed, pick_channels, refuse_copies
from brainrover_host.training.trainer import Progress, Trained

METHOD = "network"
_COMMANDS = ("left", "right", "forward", "reverse", "feet", "stop", "switch")
_ORDER = 4
_TRIED_WINDOWS = 100
_UNSEEN = "This verdict holds only if the network was not trained on these recordings."
_log = logging.getLogger(__name__)


def wrap_network(
    path: Path,
    recordings: Sequence[Recording],
    options: NetworkOptions,
    mains_hz: float,
    progress: Progress,
) -> Trained:
    tflite, features = open_network(path, options)
    _check_classes(options.classes, recordings)
    recordings = pick_channels("imagery", recordings, options.channels)
    refuse_copies(recordings)
    if options.band_hz[0] < LOWEST_HZ:
        _log.warning(
            "Signal below %g Hz carries the gaze toward a cue, which flatters the verdict and is "
            "no use when driving. If the task is imagery, train on a band from there up.",
            LOWEST_HZ,
        )
    classes = tuple(sorted(options.classes, key=lambda name: name == REST))
    windowing = Windowing(
        options.rate_hz, options.window_s, options.band_hz[0], options.band_hz[1], _ORDER
    )
    progress("Filtering", 0, 2)
    session = cut_session([_with_rest(each, classes) for each in recordings], classes, windowing)
    progress("Running the network", 1, 2)
    tried = session.windows[:: -(-len(session.windows) // _TRIED_WINDOWS)]
    head, count = find_head(path, tflite, features(tried)), len(classes)
    order = np.eye(count)[:, [options.classes.index(name) for name in classes]]
    raw = Classifier(
        classes, features, order, np.zeros(count), np.eye(count), np.zeros(count), head
    )
    scores, labels = in_batches(raw.scores, session.windows), session.examples(classes).labels
    gains, offset = calibrate(scores[labels >= 0], labels[labels >= 0], classes)
    replay = Replay(session, classes, classes, scores @ gains + offset, labels)
    reading, driving = replay.tune(ROBOT_METHODS["mlp"])
    classifier = replace(raw, calibration=gains, offset=offset)
    verdict = judge(replay, driving, options.channels)
    advice = (verdict.advice[0], _UNSEEN, *_advice(verdict.drivable))
    bundle = ImageryModel(classes, session.windowing, classifier, reading).to_bundle(
        METHOD, options.channels
    )
    verdict = replace(verdict, advice=advice, cross_validated=False)
    return completed(Trained(replace(bundle, verdict=verdict)), recordings, mains_hz)


def _check_classes(classes: Sequence[str], recordings: Sequence[Recording]) -> None:
    if unknown := [name for name in classes if name not in (*_COMMANDS, REST)]:
        raise InputError(
            f"The robot has no command {unknown[0]!r}. Name each class {', '.join(_COMMANDS)} or "
            f"{REST}, and rename the recordings' events to match with --events."
        )
    kinds = {marker.kind for recording in recordings for marker in recording.markers}
    if missing := [name for name in classes if name not in {*kinds, REST}]:
        raise InputError(
            f"The recordings have no `{missing[0]}` cue; their events are: "
            f"{', '.join(sorted(kinds)[:12]) or 'none'}. Name them with --events NAME={missing[0]}."
        )


def _with_rest(recording: Recording, classes: Sequence[str]) -> Recording:
    """Where rest has no cue, the stretches between the cues stand for it."""
    if REST not in classes or any(marker.kind == REST for marker in recording.markers):
        return recording
    idle = (trial for trial in cut_trials(recording, classes) if not trial.label)
    rests = (Marker(t.start_t, REST, t.end_t - t.start_t) for t in idle if t.end_t - t.start_t >= 1)
    return replace(
        recording, markers=tuple(sorted((*recording.markers, *rests), key=lambda m: m.t))
    )


def _advice(drivable: bool) -> tuple[str, ...]:
    advice = (
        "If the network did better in training, check the order of --channels and --classes, "
        "the --band, and whether it needs --input-scale or --standardise."
    )
    return () if drivable else (advice,)
