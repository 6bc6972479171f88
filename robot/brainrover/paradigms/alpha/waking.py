"""Waking by eye closure: the eyes follow tones that come at random moments."""

from dataclasses import replace

import numpy as np

from brainrover.core.messages import Decision
from brainrover.loop.challenges import STEP_S, Rhythm, Schedules

_SHORTEST_S = 1.25  # of a closure or an opening: real alpha needs about a second to build up
_LAST_OPEN_S = 1.75  # each round ends with open eyes, for long enough to see that they are
_FIRST_ROUND_S, _ROUND_S = 6.75, 5.5


def _draw(rng: np.random.Generator, count: int, number: int) -> Schedules:
    """The call was a closure, so the first round is open, close, open. The rest are close, open."""
    tones = 2 if number else 3
    steps = round((_ROUND_S if number else _FIRST_ROUND_S) / STEP_S)
    earliest = np.round(_SHORTEST_S * np.arange(tones) / STEP_S)
    spare = int(steps - _LAST_OPEN_S / STEP_S - earliest[-1])
    # Each way of sharing out the spare steps is as likely as any other.
    slots = np.sort(rng.random((count, spare + tones)).argsort(axis=1)[:, :tones], axis=1)
    at = earliest + slots - np.arange(tones)
    played = (np.arange(steps)[None, :, None] >= at[:, None, :]).sum(axis=2)
    return played % 2 != tones % 2


def _closure(decision: Decision) -> float | None:
    return None if decision.level is None else min(1.1, max(-0.1, decision.level))


EYES = Rhythm(
    cues=("closed", "open"),
    level=_closure,
    draw=_draw,
    lags_s=(0.95, 1.15, 1.35),
    shares=(0.88, 0.92, 0.94, 0.96, 0.97, 0.98, 0.99, 1.0),
    fits={0: (0.72, 0.0), 1: (0.66, 0.15), 2: (0.58, 0.2), 3: (0.52, 0.25), 4: (0.46, 0.3)},
    least_swing=0.25,
    most_behind=0.15,
)
# One round is too short to single a wearer out at long odds, so such a try saves its chance.
EYES_AT_LONG_ODDS = replace(EYES, shares=(0.0, 0.3, 0.55, 0.7, 0.8, 0.9, 0.95, 1.0))
LONG_ODDS = 0.04
