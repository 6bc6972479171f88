"""Whether both halves of a hybrid model work: the imagery that steers, and the P300 that stops."""

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.verdict import Verdict, wilson_interval
from brainrover.paradigms.hybrid.rules import CLASSES, TURNS, Rules, Thresholds
from brainrover_host.training.hybrid.imagining import CuedTrial, Imagery
from brainrover_host.training.p300.flashes import Flashes
from brainrover_host.training.p300.verdict import auc_interval

_DRIVABLE_ACCURACY = 0.7
_DRIVABLE_AUC = 0.8
_MANY_REJECTED = 0.05
_MANY_IDLE_TURNS = 0.02


def judge(imagery: Imagery, flashes: Flashes, log_ratios: Floats, limits: Thresholds) -> Verdict:
    size = len(CLASSES)
    by_window, by_trial = np.zeros((size, size)), np.zeros((size, size), dtype=int)
    for trial in imagery.trials:
        votes = np.bincount(trial.logits.argmax(axis=1), minlength=size)
        by_window[trial.label] += votes / votes.sum()
        by_trial[trial.label, trial.logits.mean(axis=0).argmax()] += 1
    counts = by_trial.sum(axis=1)
    accuracy = float((by_window.diagonal() / counts).mean())
    # A trial's windows overlap, so together they count as one toss of the coin.
    low, high = wilson_interval(accuracy, int(size**2 / (1 / counts).sum()))
    auc, auc_low, _ = auc_interval(np.nan_to_num(log_ratios), flashes.watched, flashes.onsets_s)
    idle_turns = _turn_share(imagery.of_class("rest"), limits)
    advice = [f"A watched flash is told from the others with an AUC of {auc:.2f}."]
    if auc_low <= 0.5:
        advice.append("That may be chance, so the buttons will neither start nor stop the robot.")
    if auc < _DRIVABLE_AUC:
        advice.append("Look straight at the top button and count its flashes. Check PO8 and Cz.")
    if accuracy < _DRIVABLE_ACCURACY:
        weakest = CLASSES[int(np.argmin(by_window.diagonal() / counts))]
        advice.append(
            f"`{weakest}` is the class most often missed. Imagine the feel of a movement, not its "
            "look, and keep it up for the whole cue. Check C3, Cz and C4."
        )
    if idle_turns > _MANY_IDLE_TURNS:
        advice.append(f"Expect turns that you did not mean for {idle_turns:.0%} of a straight run.")
    if imagery.rejected > _MANY_REJECTED:
        advice.append(
            f"{imagery.rejected:.0%} of the signal was spoilt or lost. Keep the jaw and neck "
            "loose: while driving, a clench stops the robot."
        )
    if limits.paper:
        advice.append("The paper's method gives commands to an idle wearer too. Use it to compare.")
    return Verdict(
        measure="four-class accuracy of one-second windows",
        score=accuracy,
        low=low,
        high=high,
        chance=1 / size,
        trials=len(imagery.trials),
        drivable=low > 1 / size and accuracy >= _DRIVABLE_ACCURACY and auc >= _DRIVABLE_AUC,
        labels=CLASSES,
        confusion=tuple(map(tuple, by_trial.tolist())),
        advice=tuple(advice),
        figures={
            "trial_accuracy": float((by_trial.diagonal() / counts).mean()),
            "flash_auc": auc,
            "idle_turns": idle_turns,
        },
    )


def _turn_share(trials: list[CuedTrial], limits: Thresholds) -> float:
    commands = []
    for trial in trials:
        rules = Rules(limits, rolling=True)
        commands += [rules.window(0.0, p).command for p in trial.p]
    return sum(command in TURNS for command in commands) / len(commands)
