"""Runs an errand: puts its questions to the wearer, pauses it, and takes it up after a stop."""

from collections.abc import Sequence
from dataclasses import replace

from brainrover.config import Config
from brainrover.control.controller import Plan, Senses
from brainrover.control.shared.asking import Question, question_for
from brainrover.control.shared.errand import WAYS, Errand
from brainrover.control.shared.rover import GiveUp, Rover
from brainrover.messages import Intent, Odometry, Side, Sound

_PAUSED = Plan("paused: forward goes on", waiting=True)
_COASTED_M, _COASTED_RAD = 0.12, 0.5  # any more while disarmed, and it was driven by hand
_CARRY_S = 1.0  # after a shorter halt, as for poor signal, it is surely where it was
_SETTLE_S = 2.0


class SharedController:
    commands = (*WAYS, "reverse", "stop")

    def __init__(self, config: Config, paradigm: str) -> None:
        self._config, self._question_type = config, question_for(paradigm, config)
        self._run: _Run | None = None

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        if self._run is None or self._run.moved:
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
        self._rover = Rover(config, senses)
        self._errand = Errand(self._rover)
        self._steps = self._errand.run()
        self._plan = _PAUSED  # the errand's latest
        self._question: Question | None = None
        self._left_at: tuple[Odometry, dict[Side, tuple[float, ...]]] | None = None
        self._rearmed_s: float | None = None
        self._was_left = self.moved = False

    def step(self, commands: Sequence[str], senses: Senses) -> Plan:
        self._was_left |= senses.time_s - self._rover.senses.time_s > _CARRY_S
        self._rover.sense(senses)
        if self._left_at:
            return self._check_place(*self._left_at, senses)
        sounds: tuple[Sound, ...] = ()
        answer = None
        if self._question:
            plan = self._question.step(commands, senses)
            if not (answer := self._question.answer):
                return plan
            self._question, sounds = None, (Sound.ACCEPTED,)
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
        heard = self._rover.echoes.take()
        self._left_at = self._left_at or (self._rover.senses.odometry, heard)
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
        self._question = self._question_type(plan, may_go_back, senses.time_s, self._config)
        return self._question.step((), senses)

    def _check_place(
        self, was: Odometry, heard: dict[Side, tuple[float, ...]], senses: Senses
    ) -> Plan:
        """A robot that was carried or driven elsewhere while disarmed starts a new errand."""
        now, echoes = senses.odometry, self._rover.echoes
        if self._rearmed_s is None:
            self._rearmed_s = senses.time_s
        if echoes.full or senses.time_s - self._rearmed_s > _SETTLE_S:
            self.moved = self._was_left and (
                abs(now.distance_m - was.distance_m) > _COASTED_M
                or abs(now.heading_rad - was.heading_rad) > _COASTED_RAD
                or (echoes.full and not echoes.like(heard))
            )
            if not self.moved:
                self._left_at, self._was_left = None, False
                asked = replace(self._plan, sounds=())
                return self._ask(asked if asked.choices else _PAUSED, senses)
        return Plan("checking where it is")
