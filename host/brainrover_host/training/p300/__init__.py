"""Trains P300 models on recordings with `target` and `nontarget` flashes."""

from collections.abc import Sequence

from brainrover.decoding.bundle import Bundle
from brainrover.decoding.p300.epochs import Epoching
from brainrover.recording import Recording
from brainrover_host.training.p300.flashes import collect_flashes
from brainrover_host.training.p300.idling import estimate_idling
from brainrover_host.training.p300.learning import FITTERS, learn
from brainrover_host.training.p300.verdict import judge
from brainrover_host.training.trainer import Progress, Trained

METHODS = tuple(FITTERS)


def train(
    recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
) -> Trained:
    flashes = collect_flashes(recordings, Epoching(), mains_hz)
    model, held_out = learn(flashes, method, progress)
    idling = estimate_idling(held_out, flashes.watched, flashes.onsets_s)
    model = idling.adjust(model)
    bundle = Bundle(
        paradigm="p300",
        method=method,
        channels=recordings[0].channels,
        rate_hz=recordings[0].rate_hz,
        classes=("nontarget", "target"),
        filters=model.filters(),
        settings=model.settings(),
        arrays=model.arrays(),
        verdict=judge(flashes, held_out, model, idling),
    )
    return Trained(bundle, flashes.patterns())
