"""Trains P300 models on recordings with `target` and `nontarget` flashes."""

from collections.abc import Sequence

from brainrover.core.recording import Recording
from brainrover.paradigms.p300.epochs import Epoching
from brainrover.storage.bundle import Bundle
from brainrover_host.training.p300.evaluation import evaluate
from brainrover_host.training.p300.flashes import collect_flashes
from brainrover_host.training.p300.idling import estimate_idling
from brainrover_host.training.p300.learning import FITTERS, learn
from brainrover_host.training.p300.responses import responses
from brainrover_host.training.p300.verdict import judge
from brainrover_host.training.trainer import Progress, Trained

__all__ = ["METHODS", "evaluate", "responses", "train"]

METHODS = tuple(FITTERS)
FIGURES = {
    "selections_right": ("Selections that came out right", "{:.0%}"),
    "selections_wrong": ("Selections that came out wrong", "{:.0%}"),
    "idle_commands": ("Selections that gave a command with nothing watched", "{:.0%}"),
    "rounds": ("Rounds of flashes for a selection", "{:.1f}"),
    "flashes_left_out": ("Flashes spoilt by movement or lost samples", "{:.0%}"),
}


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
