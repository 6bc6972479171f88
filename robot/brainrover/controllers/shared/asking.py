"""How each paradigm answers the question "which way?"."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from brainrover.config import Config
from brainrover.core.messages import Sound
from brainrover.plugins.controller import Plan, Senses
from brainrover.plugins.paradigm import find_paradigm

_OFFERS = {"left": Sound.OFFER_LEFT, "forward": Sound.OFFER_FORWARD, "right": Sound.OFFER_RIGHT}
_MEANS = {"feet": "forward", "faster": "forward", "reverse": "reverse", **{w: w for w in _OFFERS}}
_HANDS = ("left", "right")
_LEAD_S = 1.0  # before the first offer, so that a closure meant as a stop does not pick it
_QUICKEST_S = 1.3  # no switch follows a tone sooner: the wearer reacts, and alpha has to rise
_CONFIRM_S = 20.0
_EAGER_CONFIRM_S = 12.0  # to an eager decoder, a longer rest would pass for a hand
_RUN, _RUN_S, _RUN_REST_S = 6, 2.0, 2.0


class Question:
    """Commands name the way: alpha codes, P300 arrows and the API."""

    def __init__(self, plan: Plan, may_go_back: bool, now_s: float, config: Config) -> None:
        """With no choices in `plan`, the robot is paused and the question is whether to go on."""
        self._plan, self._asked_s, self._config = replace(plan, sounds=()), now_s, config
        self._ways = plan.choices or ("forward",)
        self._answers = (*self._ways, "reverse") if may_go_back else self._ways
        self._offer: str | None = None
        self._expects = plan.expects
        self._sounds = list(plan.sounds)
        self.answer: str | None = None

    def step(self, commands: Sequence[str], senses: Senses) -> Plan:
        for command in commands:
            way = self._read(command, senses.time_s) if senses.by_eeg else _MEANS.get(command)
            if command == "stop":
                self.answer = None
            elif way in self._answers:
                self.answer = way
            elif way:  # toward a wall, so it was misread
                self._sounds.append(Sound.REJECTED)
        if senses.by_eeg and not self.answer:
            self._prompt(senses)
        sounds, self._sounds = tuple(self._sounds), []
        return replace(self._plan, offer=self._offer, expects=self._expects, sounds=sounds)

    def _read(self, command: str, now_s: float) -> str | None:
        return _MEANS.get(command)

    def _prompt(self, senses: Senses) -> None:
        """Called every tick while the wearer has yet to answer."""

    def _announce(self, way: str) -> None:
        self._offer = way
        self._sounds.append(_OFFERS[way])


class OfferedQuestion(Question):
    """The ways are offered in turn, and closing the eyes picks one. Codes work too."""

    _turn = -1

    def _read(self, command: str, now_s: float) -> str | None:
        if command != "switch":
            return _MEANS.get(command)
        # The switch comes seconds after the eyes close, by when the next offer may have begun.
        turn = self._turn_at(now_s - _QUICKEST_S)
        return self._ways[turn % len(self._ways)] if turn >= 0 else None

    def _prompt(self, senses: Senses) -> None:
        if senses.listening:  # a code frame has its own tones
            self._asked_s, self._turn, self._offer = senses.time_s, -1, None
        elif self._plan.choices and (turn := self._turn_at(senses.time_s)) > self._turn:
            self._turn = turn
            self._announce(self._ways[turn % len(self._ways)])

    def _turn_at(self, time_s: float) -> int:
        return int((time_s - self._asked_s - _LEAD_S) // self._config.shared.offer_s)


class TwoHandedQuestion(Question):
    """Imagery has two commands, and gives some at rest: one points at a way, a second confirms.

    The left hand points at the leftmost way and the right at the rightmost. Where a third lies
    between them, one hand and then the other takes it.

    Setting off is what a resting wearer must not do, so there the decoder is wary of the first
    command. Between two ways it is eager for the second, so that a weak hand can give it.
    """

    _hand, _hand_s = "", -inf

    def _read(self, command: str, now_s: float) -> str | None:
        if command not in (*_HANDS, "feet"):
            return _MEANS.get(command)
        way = {"left": self._ways[0], "right": self._ways[-1], "feet": "forward"}[command]
        if command == self._hand or way not in self._ways:
            return way
        if {command, self._hand} == set(_HANDS) and len(self._ways) == len(_OFFERS):
            return "forward"
        self._hand, self._hand_s = command, now_s
        self._announce(way)
        return None

    def _prompt(self, senses: Senses) -> None:
        eager = len(self._ways) == len(_HANDS) and self._hand in _HANDS
        if senses.time_s - self._hand_s > (_EAGER_CONFIRM_S if eager else _CONFIRM_S):
            self._hand, self._offer, eager = "", None, False
        wary = len(self._ways) == 1 and not self._hand
        self._expects = _HANDS if eager else () if wary else None


class SustainedQuestion(Question):
    """The hybrid gives a turn five times a second, so only a run of them is a choice."""

    _run: deque[tuple[str, float]] | None = None
    _deaf_until_s = -inf

    def _read(self, command: str, now_s: float) -> str | None:
        if command not in _HANDS:
            return _MEANS.get(command)
        if now_s < self._deaf_until_s:
            return None
        if not self._run or self._run[-1][0] != command:
            self._run = deque(maxlen=_RUN)
        self._run.append((command, now_s))
        if len(self._run) < _RUN or now_s - self._run[0][1] > _RUN_S:
            return None
        self._run, self._deaf_until_s = None, now_s + _RUN_REST_S
        return command


def question_for(paradigm: str, config: Config) -> type[Question]:
    choosing = find_paradigm(paradigm).choosing
    if choosing == "by_switch" and config.driving.switch:
        return OfferedQuestion
    return {"two_handed": TwoHandedQuestion, "sustained": SustainedQuestion}.get(choosing, Question)
