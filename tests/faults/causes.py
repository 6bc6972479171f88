"""The record of what was done to the robot, and so of what it must do and may say."""

import re
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf


@dataclass
class Cause:
    name: str
    since_s: float
    words: str  # a pattern that a true reason for stopping matches
    promise: int = 2
    disarm_s: float = inf  # once it has lasted this long, the robot must be disarmed
    halt_s: float = inf  # and after this long, its wheels unpowered and its wearer unheard
    lingers_s: float = 0.6  # how long after its end it can still explain a stop
    is_fault: bool = True
    until_s: float = inf


class Causes(list):
    def __init__(self, clock):
        self._clock = clock

    @contextmanager
    def during(self, name, words, **demands):
        self.append(cause := Cause(name, self._clock(), words, **demands))
        try:
            yield cause
        finally:
            cause.until_s = self._clock()

    def lasting(self):
        """Those in force, each with its age."""
        now_s = self._clock()
        return [(cause, now_s - cause.since_s) for cause in self if now_s < cause.until_s]

    def recent(self):
        return [cause for cause in self if self._clock() <= cause.until_s + cause.lingers_s]

    def any_recent(self, *names):
        return any(cause.name in names for cause in self.recent())

    def explaining(self, reason):
        return [cause for cause in self.recent() if re.search(cause.words, reason)]
