"""Scoring practice: which cue each command answers, and what a session's trials add up to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from statistics import median
from typing import Literal

_LINGERS_S = 2.0  # a decoder's window and the wearer's reaction outlast a cue by about this
_REPEAT_S = 1.0  # a decoder may repeat a command for as long as it is kept up

Outcome = Literal["hit", "wrong", "missed", "quiet", "unasked"]


@dataclass(frozen=True, slots=True)
class Attempt:
    """One cue, and the first command after it."""

    wanted: str | None  # None: the wearer was to rest
    got: str | None = None
    delay_s: float | None = None

    @property
    def outcome(self) -> Outcome:
        if self.wanted is None:
            return "unasked" if self.got else "quiet"
        return "missed" if self.got is None else "hit" if self.got == self.wanted else "wrong"


@dataclass(frozen=True, slots=True)
class Score:
    attempts: tuple[Attempt, ...] = ()
    false_commands: int = 0  # all that were not asked for: wrong ones, at rest, and between cues
    duration_s: float = 0.0

    @property
    def asked(self) -> int:
        return sum(attempt.wanted is not None for attempt in self.attempts)

    @property
    def hits(self) -> int:
        return sum(attempt.outcome == "hit" for attempt in self.attempts)

    @property
    def delay_s(self) -> float | None:
        """The median, from a cue to its hit."""
        delays_s = [a.delay_s or 0.0 for a in self.attempts if a.outcome == "hit"]
        return median(delays_s) if delays_s else None

    @property
    def false_per_minute(self) -> float:
        return 60 * self.false_commands / self.duration_s if self.duration_s else 0.0

    def plus(self, attempts: Sequence[Attempt], false_commands: int, seconds: float) -> "Score":
        return Score(
            (*self.attempts, *attempts),
            self.false_commands + false_commands,
            self.duration_s + seconds,
        )


class Scorer:
    """A cue is open until the next one, or its trial's end. Only finished trials count."""

    def __init__(self) -> None:
        self.score = Score()
        self.drop_trial()

    def drop_trial(self) -> None:
        self._attempts: list[Attempt] = []
        self._false = 0
        self._started_s: float | None = None
        self._cued_s = 0.0
        self._heard: tuple[str | None, float] = None, -inf
        self._ended: tuple[str | None, float] = None, -inf  # the cue before, and when it closed

    @property
    def latest(self) -> Attempt | None:
        """The cue that is open, or else the last one."""
        return (self._attempts or self.score.attempts or (None,))[-1]

    @property
    def is_open(self) -> bool:
        return bool(self._attempts)

    def start_trial(self, now_s: float) -> None:
        self._started_s = now_s

    def cue(self, wanted: str | None, now_s: float) -> None:
        self._close_cue(now_s)
        self._attempts.append(Attempt(wanted))
        self._cued_s = now_s

    def hear(self, command: str, now_s: float) -> bool | None:
        """True for a hit, False for a false command, and None for one that is not counted."""
        repeated = command == self._heard[0] and now_s - self._heard[1] <= _REPEAT_S
        self._heard = command, now_s
        attempt = self._attempts[-1] if self._attempts else None
        wanted = attempt is not None and command == attempt.wanted
        lingering = command == self._ended[0] and now_s - self._ended[1] <= _LINGERS_S
        if self._started_s is None or repeated or (lingering and not wanted):
            return None
        if attempt and attempt.got is None:
            self._attempts[-1] = replace(attempt, got=command, delay_s=now_s - self._cued_s)
        elif wanted:
            return None
        self._false += not wanted
        return wanted

    def finish_trial(self, now_s: float) -> bool:
        """False if there was nothing to score in it."""
        if scored := bool(self._attempts) and self._started_s is not None:
            self._close_cue(now_s)
            seconds = now_s - (self._started_s or 0.0)
            self.score = self.score.plus(self._attempts, self._false, seconds)
        self._attempts, self._false, self._started_s = [], 0, None
        return scored

    def _close_cue(self, now_s: float) -> None:
        if self._attempts:
            self._ended = self._attempts[-1].wanted, now_s
