"""Whether held-out flashes can be told apart, and whether that is enough to drive by."""

import numpy as np
from scipy.stats import rankdata

from brainrover.core.messages import Floats
from brainrover.core.verdict import Verdict, wilson_interval
from brainrover.paradigms.p300.flashes import FlashModel
from brainrover.paradigms.p300.scorers import PaperScorer
from brainrover_host.training.p300.flashes import Flashes, Mask
from brainrover_host.training.p300.idling import Idling
from brainrover_host.training.p300.rehearsal import rehearse

_BLOCK_S = 8.0  # flashes share their signal for a second, and the wearer's attention for longer
_DRIVABLE_RIGHT = 0.8
_AMPLE_TARGETS = 80
_MANY_REJECTED = 0.1


def judge(flashes: Flashes, held_out: Floats, model: FlashModel, idling: Idling) -> Verdict:
    watched, rejected = flashes.watched, np.isnan(held_out)
    log_ratios = np.where(rejected, 0.0, held_out)
    auc, low, high = auc_interval(log_ratios, watched, flashes.onsets_s)
    paper = isinstance(model.scorer, PaperScorer)
    weighed, idle = idling.weigh(held_out), idling.weigh(held_out[~watched] + idling.rise)
    rehearsal = rehearse(weighed, watched, model.epoching.span_s, paper, idle=idle)
    drivable = low > 0.5 and rehearsal.right >= _DRIVABLE_RIGHT
    left_out = (rejected.sum() + flashes.lost) / (len(watched) + flashes.lost)
    advice = []
    if low > 0.5:
        advice.append(
            f"Expect about {rehearsal.right:.0%} of selections to be right and "
            f"{rehearsal.wrong:.0%} wrong, after {rehearsal.rounds:.1f} rounds of flashes."
        )
    if paper:
        advice.append("The paper's method picks an arrow even when none is watched.")
    if left_out > _MANY_REJECTED:
        advice.append(
            f"{left_out:.0%} of the flashes were spoilt by movement or lost samples. "
            "Sit still, blink between trials, and bring the board nearer its receiver."
        )
    if not drivable:
        advice.append(
            "Look straight at the cued arrow and count its flashes silently. "
            "Electrodes at Cz, Pz, PO7 and PO8 see the response best."
        )
        if watched.sum() < _AMPLE_TARGETS:
            advice.append(f"Record more: aim for {_AMPLE_TARGETS} or more watched flashes.")
    return Verdict(
        measure="single-flash AUC",
        score=auc,
        low=low,
        high=high,
        chance=0.5,
        trials=len(watched),
        drivable=drivable,
        labels=("nontarget", "target"),
        confusion=tuple(
            (int((log_ratios[truth] <= 0).sum()), int((log_ratios[truth] > 0).sum()))
            for truth in (~watched, watched)
        ),
        advice=tuple(advice),
        figures={
            "selections_right": rehearsal.right,
            "selections_wrong": rehearsal.wrong,
            "rounds": rehearsal.rounds,
            "idle_commands": rehearsal.idle_commands,
            "flashes_left_out": float(left_out),
        },
    )


def auc_interval(
    scores: Floats, watched: Mask, onsets_s: Floats, cross_validated: bool = True
) -> tuple[float, float, float]:
    """The area under the ROC curve, and its 95% interval.

    The variance is DeLong's, summed in blocks of time because neighbouring flashes are not
    independent. For cross-validated scores it is doubled: each fold both trains and tests every
    other, so a chance likeness between two folds counts twice.
    """
    yes, no = int(watched.sum()), int((~watched).sum())
    ranks = rankdata(scores)
    beats = (ranks[watched] - rankdata(scores[watched])) / no
    beaten = 1 - (ranks[~watched] - rankdata(scores[~watched])) / yes
    auc = float(beats.mean())
    influence = np.empty(len(scores))
    influence[watched], influence[~watched] = (beats - auc) / yes, (beaten - auc) / no
    names, blocks = np.unique(onsets_s // _BLOCK_S, return_inverse=True)
    variance = (np.bincount(blocks, influence) ** 2).sum() * len(names) / max(1, len(names) - 1)
    # The worth of the flashes in coin tosses, never taken as more than if they were independent.
    tosses = 3 * yes * no / (yes + no)
    if variance > 0:
        tosses = min(tosses, auc * (1 - auc) / variance)
    return auc, *wilson_interval(auc, max(1, int(tosses / (1 + cross_validated))))
