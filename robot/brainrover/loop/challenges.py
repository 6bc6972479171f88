"""One try at waking the robot: cues that it picks at random, and whether the wearer answers them.

Each kind is given the `chance` that it may take. A signal that does not depend on the cues passes
no more often than that, whatever it looks like, because the cues are all that is random. So the
promise needs no model of rest, dozing or noise.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, inf, log
from random import Random
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Decision, Floats

STEP_S = 0.25  # a timed cue changes only at multiples of this
Schedules = NDArray[np.bool_]  # (schedules, steps): True for the first of a Rhythm's two cues

_SCHEDULES = 3000
_LEAST_HEARD = 0.6  # of a round's time; with less, there is nothing to judge
_GAP_S = 1.0  # between an answer and the next cue, so that one effort does not answer two
_SLIPS = 0.12  # the share of wrong answers that a wearer is allowed
_HOPELESS = 1 / 30
_MOST_UNANSWERED, _MOST_CUES = 3, 40


class Challenge(Protocol):
    chance: float  # that it takes
    cue: str | None  # what the wearer is to do now

    @property
    def progress(self) -> float:
        """Toward passing, from 0 to 1."""

    def hear(self, decision: Decision, now_s: float) -> None: ...

    def update(self, now_s: float) -> bool | None:
        """Called every tick. True once it is passed, and False once it is failed."""


class Answering:
    """Each cue names a command, which the wearer gives in the usual way. It suits any paradigm.

    The robot bets on every answer being right, at fair odds, and wakes when its winnings reach
    1 / chance. By Ville's inequality, fair bets ever get that far with no more than that chance.
    """

    def __init__(
        self, commands: Sequence[str], within_s: float, chance: float, random: Random, now_s: float
    ) -> None:
        # With one command, the other cue is to give none.
        self._cues = (*commands, "rest") if len(commands) == 1 else tuple(commands)
        self._within_s, self.chance, self._random = within_s, chance, random
        self.cue: str | None = None
        self._due_s = now_s + _GAP_S
        self._winnings, self._asked, self._unanswered = 1.0, 0, 0

    @property
    def progress(self) -> float:
        return min(1.0, max(0.0, log(self._winnings) / -log(self.chance)))

    def hear(self, decision: Decision, now_s: float) -> None:
        if self.cue and decision.command in self._cues:
            self._settle(decision.command, now_s)

    def update(self, now_s: float) -> bool | None:
        if self.cue and now_s >= self._due_s:
            self._settle("rest" if "rest" in self._cues else None, now_s)
        if self._winnings * self.chance >= 1:
            return True
        if self.cue is None and now_s >= self._due_s:
            given_up = self._unanswered >= _MOST_UNANSWERED or self._asked >= _MOST_CUES
            if given_up or self._winnings < _HOPELESS:
                return False
            self.cue, self._due_s = self._random.choice(self._cues), now_s + self._within_s
            self._asked += 1
        return None

    def _settle(self, answer: str | None, now_s: float) -> None:
        count = len(self._cues)
        if answer:
            self._winnings *= count * (1 - _SLIPS if answer == self.cue else _SLIPS / (count - 1))
        self._unanswered = 0 if answer else self._unanswered + 1
        self.cue, self._due_s = None, now_s + _GAP_S


@dataclass(frozen=True)
class Rhythm:
    """Two states that a wearer can take up in turn, and how the decoder shows which."""

    cues: tuple[str, str]
    level: Callable[[Decision], float | None]  # higher in the first state
    # So many random schedules for the round of this number, counted from 0.
    draw: Callable[[np.random.Generator, int, int], Schedules]
    lags_s: tuple[float, ...]  # from a cue to the middle of the change in level; the best is taken
    shares: tuple[float, ...]  # of the try's chance, that may be used up by the end of each round
    # By round: under the first correlation with the cues it cannot pass, and under the second it
    # has failed.
    fits: Mapping[int, tuple[float, float]]
    least_swing: float = -inf  # by how much the two states' mean levels must differ
    most_behind: float = inf  # how far its correlation may be under the best schedule's


class Following:
    """The wearer follows cues between two states. It is far quicker than a command for each.

    The robot draws thousands of schedules, and plays one of them. After each round it ranks them
    all by how well they match the decoder's level, and passes the best few, up to `chance` of them
    in all. The wearer has passed if the one that was played is among those.
    """

    def __init__(self, rhythm: Rhythm, chance: float, random: Random, now_s: float) -> None:
        self._rhythm, self.chance, self._started_s = rhythm, chance, now_s
        self._rng = np.random.default_rng(random.getrandbits(64))
        self._played = random.randrange(_SCHEDULES)
        self._schedules = rhythm.draw(self._rng, _SCHEDULES, 0)
        self._passed = np.zeros(_SCHEDULES, bool)
        self._round = 0
        self._times_s: list[float] = []
        self._levels: list[float] = []
        self.cue: str | None = None
        self.progress = 0.0
        self.update(now_s)

    def hear(self, decision: Decision, now_s: float) -> None:
        if now_s >= self._started_s and (level := self._rhythm.level(decision)) is not None:
            self._times_s.append(now_s - self._started_s)
            self._levels.append(level)

    def update(self, now_s: float) -> bool | None:
        rhythm, step = self._rhythm, max(0, int((now_s - self._started_s) / STEP_S))
        if step >= self._schedules.shape[1]:
            if (passed := self._judge()) is not None:
                return passed
            self._round += 1
            more = rhythm.draw(self._rng, _SCHEDULES, self._round)
            self._schedules = np.hstack([self._schedules, more])
        steps = self._schedules.shape[1]
        self.cue = rhythm.cues[not self._schedules[self._played, min(step, steps - 1)]]
        self.progress = max(self.progress, step / steps * (self._round + 1) / (self._round + 2))
        return None

    def _judge(self) -> bool | None:
        rhythm = self._rhythm
        fits, swings = self._match()
        enough, hopeless = rhythm.fits[max(r for r in rhythm.fits if r <= self._round)]
        enough = max(enough, float(fits.max()) - rhythm.most_behind)
        fit_to_pass = (fits >= enough) & (swings >= rhythm.least_swing) & ~self._passed
        # One place is kept for each round to come, or a wearer could be best and still not pass.
        total, to_come = int(self.chance * _SCHEDULES), len(rhythm.shares) - self._round - 1
        due = min(int(rhythm.shares[self._round] * total), total - to_come)
        places = max(0, due - self._passed.sum())
        best = np.argsort(-np.where(fit_to_pass, fits, -inf), kind="stable")[:places]
        self._passed[best] |= fit_to_pass[best]
        if self._passed[self._played]:
            return True
        steady = self._round and swings[self._played] < rhythm.least_swing / 2
        return False if not to_come or steady or fits[self._played] < hopeless else None

    def _match(self) -> tuple[Floats, Floats]:
        """Each schedule's correlation with the level at its best lag, and the swing there."""
        steps, lags_s = self._schedules.shape[1], np.array(self._rhythm.lags_s)
        heard = len({int(time_s) for time_s in self._times_s})
        if heard < _LEAST_HEARD * steps * STEP_S:
            return np.full(_SCHEDULES, -inf), np.zeros(_SCHEDULES)
        shown = steps - ceil(lags_s.min() / STEP_S)  # the latest cues have had no effect yet
        times_s = (np.arange(shown)[:, None] + 0.5) * STEP_S + lags_s
        levels = np.interp(times_s, self._times_s, self._levels)
        levels -= levels.mean(axis=0)
        cued = self._schedules[:, :shown].astype(np.float32)
        share = cued.mean(axis=1)
        power = np.maximum(shown * share * (1 - share), 1e-9)[:, None]
        products = cued @ levels.astype(np.float32)
        fits = products / np.sqrt(power * np.maximum((levels**2).sum(axis=0), 1e-9))
        return fits.max(axis=1), (products / power).max(axis=1)
