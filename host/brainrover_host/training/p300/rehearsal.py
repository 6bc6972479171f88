"""How selections among four arrows would go, played from the scores of recorded flashes.

A recording says only whether each flash was watched. A rehearsal deals a run of its watched flashes
to one arrow, and a run of the others to the rest, each in the order recorded.
"""

from dataclasses import dataclass
from itertools import count
from math import isnan

import numpy as np

from brainrover.core.messages import Floats
from brainrover.paradigms.p300.selection import ITEMS, PAPER_S, PaperSelection, Selection
from brainrover.paradigms.p300.stimulus import ARROW_INTERVAL_S
from brainrover_host.training.p300.flashes import Mask


@dataclass(frozen=True, slots=True)
class Rehearsal:
    right: float  # the share of all selections; one with no command is not right
    wrong: float
    rounds: float  # the mean number of flashes used, over four
    idle_commands: float  # the share that give a command when no arrow is watched
    idle_rounds: float


def rehearse(
    log_ratios: Floats,
    watched: Mask,
    span_s: float,
    paper: bool,
    selections: int = 400,
    idle: Floats | None = None,
) -> Rehearsal:
    """`log_ratios` is NaN for rejected flashes, and `span_s` is an epoch's length.

    `idle` is what the unwatched flashes would score with none watched, if that differs.
    """
    yes, no = log_ratios[watched].tolist(), log_ratios[~watched].tolist()
    unheeded = no if idle is None else idle.tolist()
    paper_flashes = int((PAPER_S - span_s) / ARROW_INTERVAL_S) + 1
    rng = np.random.default_rng(0)

    def play(wanted: str | None) -> tuple[str | None, float]:
        selection = PaperSelection() if paper else Selection()
        next_yes, next_no = count(int(rng.integers(len(yes)))), count(int(rng.integers(len(no))))
        others, flashes = no if wanted else unheeded, 0
        while flashes < paper_flashes if paper else not selection.finished:
            item = str(flashes % ITEMS)
            pool, index = (yes, next_yes) if item == wanted else (others, next_no)
            log_ratio = pool[next(index) % len(pool)]
            selection.add(item, None if isnan(log_ratio) else log_ratio)
            flashes += 1
        return selection.choice, flashes / ITEMS

    wanted = [str(number % ITEMS) for number in range(selections)]
    choices, rounds = zip(*map(play, wanted), strict=True)
    idle_choices, idle_rounds = zip(*(play(None) for _ in wanted), strict=True)
    right = sum(choice == item for choice, item in zip(choices, wanted, strict=True))
    return Rehearsal(
        right=right / selections,
        wrong=(selections - right - choices.count(None)) / selections,
        rounds=float(np.mean(rounds)),
        idle_commands=1 - idle_choices.count(None) / selections,
        idle_rounds=float(np.mean(idle_rounds)),
    )
