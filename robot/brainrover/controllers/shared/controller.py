"""Runs an errand: puts its questions to the wearer, pauses it, and takes it up after a stop."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from math import inf

from brainrover.config import Config
from brainrover.controllers.shared.asking import Question, question_for
from brainrover.controllers.shared.errand import WAYS, Errand
from brainrover.controllers.shared.position import Position
from brainrover.core.messages import Intent, Odometry, Side, Sound
from brainrover.core.states import StateMachine
from brainrover.navigation.moves import GiveUp, Mover
from brainrover.plugins.controller import Plan, Senses

_PAUSED = Plan("paused: forward goes on", waiting=True)
_COASTED_M, _COASTED_RAD = 0.12, 0.5  # any more while disarmed, and it was driven by hand
_CARRY_S = 1.0  # after a shorter halt, as for poor signal, it is surely where it was
_SETTLE_S = 2.0
_TURNING_RAD_S, _STEADY_S = 0.3, 0.3


class State(StrEnum):
    GOING = "going"
    ASKING = "asking"  # which way, or whether to go on
    CHECKING = "checking where it is"
    MOVED = "moved"  # while it was halted, so this errand is over


TRANSITIONS: dict[State, dict[str, State]] = {
    State.GOING: {"question": State.ASKING, "halt": State.CHECKING},
    State.ASKING: {"answer": State.GOING, "halt": State.CHECKING},
    State.CHECKING: {"question": State.ASKING, "elsewhere": State.MOVED},
    State.MOVED: {},
}


class SharedController:
    commands = (*WAYS, "reverse", "stop")

    def __init__(self, config: Config, paradigm: str) -> None:
        self._config, self._question_type = config, question_for(paradigm, config)
        self._run: _Run | None = None

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        if self._run is None or self._run.machine.state is State.MOVED:
            self._run = _Run(self._config, self._question_type, senses)
        run, self._run = self._run, None  # an errand that raises an error cannot be taken up again
        plan = run.step([intent.command for intent in intents], senses)
        if not (plan.finished or plan.failed):
            self._run = run
        return plan

    def halt(self) -> None:
        """The route is kept, so that a dropout does not strand the robot; but it is paused."""
        if self._run and not self._run.halt():
            self._run = None


class _Run:
    def __init__(self, config: Config, question_type: type[Question], senses: Senses) -> None:
        self._config, self._question_type = config, question_type
        self._mover = Mover(config, senses, Position(config))
        self._errand = Errand(self._mover)
        self._steps = self._errand.run()
        self._plan = _PAUSED  # the errand's latest
        self.machine = StateMachine(TRANSITIONS)
        self._question = question_type(_PAUSED, False, senses.time_s, config)
        self._left_at: tuple[Odometry, dict[Side, tuple[float, ...]]] = senses.odometry, {}
        self._rearmed_s: float | None = None
        self._turned_s = -inf
        self._gap_s = 0.0  # the longest between two steps, since it last knew its place

    def step(self, commands: Sequence[str], senses: Senses) -> Plan:
        self._gap_s = max(self._gap_s, senses.time_s - self._mover.senses.time_s)
        self._mover.sense(senses)
        self._mover.position.move(senses.odometry, senses.time_s)
        if abs(senses.odometry.turn_rad_s) > _TURNING_RAD_S:
            self._turned_s = senses.time_s
        if self.machine.state is State.CHECKING:
            return self._check_place(*self._left_at, senses)
        sounds: tuple[Sound, ...] = ()
        answer = None
        if self.machine.state is State.ASKING:
            plan = self._question.step(commands, senses)
            if not (answer := self._question.answer):
                return plan
            self.machine.on("answer")
            sounds = (Sound.ACCEPTED,)
            if not self._plan.choices:
                self._errand.called_back |= answer == "reverse"
                answer = None
        elif "stop" in commands:
            return self._ask(replace(_PAUSED, sounds=(Sound.STOPPED,)), senses)
        elif commands and not senses.by_eeg:
            sounds = (Sound.REJECTED,)
        plan = self._advance(answer)
        plan = replace(plan, sounds=sounds + plan.sounds) if sounds else plan
        return self._ask(plan, senses) if plan.choices else plan

    def halt(self) -> bool:
        """False if there is nothing worth keeping."""
        heard = self._mover.echoes.take()
        if self.machine.on("halt"):
            # What the sonars heard as they swung round says nothing of where they came to rest.
            steady = self._mover.senses.time_s - self._turned_s > _STEADY_S
            self._left_at = self._mover.senses.odometry, heard if steady else {}
        self._rearmed_s = None
        return self._errand.under_way

    def _advance(self, answer: str | None) -> Plan:
        try:
            self._plan = self._steps.send(answer)
        except StopIteration as end:
            return end.value
        except GiveUp as trouble:
            return Plan("stopped", failed=str(trouble))
        return self._plan

    def _ask(self, plan: Plan, senses: Senses) -> Plan:
        may_go_back = self._errand.may_go_back
        self.machine.on("question")
        self._question = self._question_type(plan, may_go_back, senses.time_s, self._config)
        return self._question.step((), senses)

    def _check_place(
        self, was: Odometry, heard: dict[Side, tuple[float, ...]], senses: Senses
    ) -> Plan:
        """A robot that was carried or driven elsewhere while disarmed starts a new errand."""
        now, echoes = senses.odometry, self._mover.echoes
        if self._rearmed_s is None:
            self._rearmed_s = senses.time_s
        if echoes.full or senses.time_s - self._rearmed_s > _SETTLE_S:
            moved = self._gap_s > _CARRY_S and (
                abs(now.distance_m - was.distance_m) > _COASTED_M
                or abs(now.heading_rad - was.heading_rad) > _COASTED_RAD
                or (echoes.full and not echoes.like(heard))
            )
            if not moved:
                self._gap_s = 0.0
                asked = replace(self._plan, sounds=())
                return self._ask(asked if asked.choices else _PAUSED, senses)
            self.machine.on("elsewhere")
        return Plan(State.CHECKING)
