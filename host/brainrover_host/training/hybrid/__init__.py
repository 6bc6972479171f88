"""Trains hybrid models on recordings of Long et al.'s cues, with the buttons flashing."""

from collections.abc import Sequence
from dataclasses import replace

from brainrover.core.recording import Recording
from brainrover.paradigms.hybrid.decoder import HybridModel
from brainrover.paradigms.hybrid.rules import CLASSES, FASTER_BUTTON, STOP_BUTTON
from brainrover.paradigms.p300.epochs import Epoching
from brainrover_host.training.hybrid.imagining import METHODS, learn_imagery
from brainrover_host.training.hybrid.thresholds import find_thresholds
from brainrover_host.training.hybrid.verdict import judge
from brainrover_host.training.imagery import SPECTRUM_HINT
from brainrover_host.training.p300.flashes import collect_flashes
from brainrover_host.training.p300.learning import learn
from brainrover_host.training.p300.responses import responses
from brainrover_host.training.trainer import Progress, Trained

__all__ = ["METHODS", "SPECTRUM_HINT", "responses", "train"]

FIGURES = {
    "trial_accuracy": ("Accuracy over whole trials", "{:.0%}"),
    "flash_auc": ("Single-flash AUC", "{:.2f}"),
    "idle_turns": ("Time spent turning with a wearer at rest", "{:.0%}"),
}


def train(
    recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
) -> Trained:
    paper = method == "paper"
    imagery = learn_imagery(recordings, method, progress)
    flashes = collect_flashes([_thinned(r) for r in recordings], Epoching(), mains_hz)
    flash_model, log_ratios = learn(flashes, "xdawn", progress)
    thresholds = find_thresholds(imagery, flashes, log_ratios, paper)
    resting = None if paper else imagery.resting()
    model = HybridModel(imagery.windowing, imagery.classifier, resting, flash_model, thresholds)
    bundle = model.to_bundle(method, recordings[0].channels)
    verdict = judge(imagery, flashes, log_ratios, thresholds)
    patterns = imagery.patterns(CLASSES[:-1]) | flashes.patterns()
    return Trained(replace(bundle, verdict=verdict), patterns)


def _thinned(recording: Recording) -> Recording:
    """Half of the buttons give ample unwatched flashes, in half of the time."""
    kept = ("", FASTER_BUTTON, STOP_BUTTON, "2", "6")
    markers = (m for m in recording.markers if m.kind != "nontarget" or m.item in kept)
    return replace(recording, markers=tuple(markers))
