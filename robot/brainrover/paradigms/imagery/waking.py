"""Waking by imagery: the wearer imagines whichever hand is cued, for seconds at a time."""

from math import log

import numpy as np

from brainrover.core.messages import Decision
from brainrover.loop.challenges import STEP_S, Rhythm, Schedules

MOST_CHANCE = 1 / 30
_CUE_S = 3.0
_FIRST_CUES, _MORE_CUES = 7, 2
_MAX_LOG_ODDS = 4.0


def _draw(rng: np.random.Generator, count: int, number: int) -> Schedules:
    """A toss for each cue, but no hand is cued three times running within a round."""
    hands = rng.random((count, _MORE_CUES if number else _FIRST_CUES)) < 0.5
    for index in range(2, hands.shape[1]):
        twice = hands[:, index - 1] == hands[:, index - 2]
        hands[twice, index] = ~hands[twice, index - 1]
    return np.repeat(hands, round(_CUE_S / STEP_S), axis=1)


def _leaning(decision: Decision) -> float | None:
    p = decision.p or {}
    if "left" not in p or "right" not in p:
        return None
    odds = log(max(p["left"], 1e-9) / max(p["right"], 1e-9))
    return min(_MAX_LOG_ODDS, max(-_MAX_LOG_ODDS, odds))


HANDS = Rhythm(
    cues=("left", "right"),
    level=_leaning,
    draw=_draw,
    lags_s=(1.25, 1.75, 2.25),
    shares=tuple(np.linspace(0.3, 1, 10).tolist()),
    fits={0: (0.4, -0.1), 2: (0.35, 0.05), 5: (0.3, 0.15)},
)
