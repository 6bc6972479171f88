"""A wearer's thresholds, from held-out trials."""

from math import isnan

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.paradigms.hybrid.rules import FASTER_BUTTON, TURNS, Thresholds
from brainrover.paradigms.hybrid.scores import Belief, new_score
from brainrover_host.training.hybrid.imagining import CuedTrial, Imagery
from brainrover_host.training.p300.flashes import Flashes

_TURN = (0.7, 0.88)
# Bounds for the steady score. Past a half both of its parts must agree, and near 1 no wearer could
# hold it. Slowing down is the safe mistake, so it asks for less.
_SLOWER, _FASTER = (-0.45, -0.4), (0.55, 0.6)


def find_thresholds(
    imagery: Imagery, flashes: Flashes, log_ratios: Floats, paper: bool
) -> Thresholds:
    trials = [trial for trial in imagery.trials if trial.cue in ("feet", "attend")]
    scores = [_speed_score(trial, flashes, log_ratios, paper) for trial in trials]
    slower, faster = split_means([score for score in scores if score is not None])
    if paper:
        return Thresholds(0.0, slower, faster, paper=True)
    meant = [
        belief[hand]
        for hand in TURNS
        for trial in imagery.of_class(hand)
        for belief in map(Belief().update, trial.p)
    ]
    # A weak wearer must still be able to steer, at the price of more turns that were not meant.
    turn = float(np.clip(np.median(meant), *_TURN))
    slower, faster = float(np.clip(slower, *_SLOWER)), float(np.clip(faster, *_FASTER))
    return Thresholds(turn, slower, faster)


def split_means(scores: list[float]) -> tuple[float, float]:
    """Long's thresholds: the mean of the scores below their mean, and of those above it."""
    if len(set(scores)) < 2:
        raise InputError(
            f"Button {FASTER_BUTTON} does not flash in the `feet` and `attend` trials. Mark its "
            f"flashes target/{FASTER_BUTTON} and nontarget/{FASTER_BUTTON}, as the console does."
        )
    values = np.array(scores)
    mean = values.mean()
    return float(values[values < mean].mean()), float(values[values > mean].mean())


def _speed_score(
    trial: CuedTrial, flashes: Flashes, log_ratios: Floats, paper: bool
) -> float | None:
    """At the trial's end; None if the button never flashed in it."""
    during = (flashes.onsets_s >= trial.start_s - 1e-6) & (flashes.onsets_s < trial.end_s)
    own = log_ratios[during & (flashes.items == FASTER_BUTTON)].tolist()
    known = [log_ratio for log_ratio in own if not isnan(log_ratio)]
    score = new_score(paper)
    for log_ratio in known:
        score.add_flash(trial.end_s, log_ratio)
    for p in trial.p:
        score.add_window(p)
    return score.value(trial.end_s) if known else None
