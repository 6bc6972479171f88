"""The step controller: each command moves a bounded distance or angle, and then it waits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from math import copysign, radians

from brainrover.config import Config
from brainrover.core.messages import Intent, Motion, Odometry, Sound
from brainrover.core.physics import COAST_S
from brainrover.core.states import StateMachine
from brainrover.navigation.straight import straight
from brainrover.plugins.controller import Plan, Senses

_SPARE_S = 2.0


class State(StrEnum):
    WAITING = "waiting"
    BLOCKED = "waiting: the way was blocked"
    TIMED_OUT = "waiting: the step took too long"
    FORWARD = "going forward"
    REVERSE = "reversing"
    LEFT = "turning left"
    RIGHT = "turning right"
    UNDOING = "turning back"


_MOVES = {
    "forward": State.FORWARD,
    "reverse": State.REVERSE,
    "left": State.LEFT,
    "right": State.RIGHT,
}
# `feet`, so that three imagery classes can drive it.
_COMMANDS = _MOVES | {"feet": State.FORWARD, "stop": State.WAITING, "switch": State.WAITING}
_ENDS = {"done": State.WAITING, "blocked": State.BLOCKED, "time-out": State.TIMED_OUT}
_MOVING = (*_MOVES.values(), State.UNDOING)
TRANSITIONS = {
    state: _COMMANDS | {"undo": State.UNDOING} | (_ENDS if state in _MOVING else {})
    for state in State
}


@dataclass(frozen=True, slots=True)
class _Step:
    size: float  # metres, or radians for a turn; signed
    rate: float  # its size a second; positive
    turns: bool = False

    def left_to_go(self, start: Odometry, now: Odometry) -> float:
        if self.turns:
            done = now.heading_rad - start.heading_rad + COAST_S * now.turn_rad_s
        else:
            done = now.distance_m - start.distance_m + COAST_S * now.speed_m_s
        return abs(self.size) - copysign(1, self.size) * done

    @property
    def limit_s(self) -> float:
        """A stalled wheel or a broken encoder must not make a step last for ever."""
        return 1.5 * abs(self.size) / self.rate + _SPARE_S


class StepController:
    commands = (*_COMMANDS, "undo")

    def __init__(self, config: Config, paradigm: str = "") -> None:
        step, safety = config.step, config.limits
        turn_rad, turn_rad_s = radians(step.turn_deg), min(step.turn_rad_s, safety.max_turn_rad_s)
        self._steps = {
            State.FORWARD: _Step(step.forward_m, min(step.speed_m_s, safety.max_speed_m_s)),
            State.REVERSE: _Step(-step.reverse_m, safety.max_reverse_m_s),
            State.LEFT: _Step(turn_rad, turn_rad_s, turns=True),
            State.RIGHT: _Step(-turn_rad, turn_rad_s, turns=True),
        }
        self._machine = StateMachine(TRANSITIONS)
        self._start: Senses | None = None  # at the last command
        self._turned_from_rad: float | None = None  # if that was a turn

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        machine = self._machine
        if senses.blocked:
            machine.on("blocked")
        sounds = tuple(self._obey(intent.command, senses) for intent in intents)
        if (step := self._steps.get(machine.state)) and (start := self._start):
            if senses.time_s - start.time_s > step.limit_s:
                machine.on("time-out")
            elif step.left_to_go(start.odometry, senses.odometry) <= 0:
                machine.on("done")
            else:
                return Plan(machine.state, _motion(step, start, senses), sounds=sounds)
        return Plan(machine.state, waiting=True, sounds=sounds)

    def halt(self) -> None:
        self._machine.on("stop")
        self._turned_from_rad = None

    def _obey(self, command: str, senses: Senses) -> Sound:
        if command not in self.commands:
            return Sound.REJECTED
        heading_rad = senses.odometry.heading_rad
        if command == "undo" and self._turned_from_rad is not None:
            back_rad = self._turned_from_rad - heading_rad
            self._steps[State.UNDOING] = replace(self._steps[State.LEFT], size=back_rad)
        elif command == "undo":  # a straight step only stops: nothing can see behind the robot
            command = "stop"
        self._turned_from_rad = heading_rad if command in ("left", "right") else None
        self._machine.on(command)
        self._start = senses
        return Sound.ACCEPTED


def _motion(step: _Step, start: Senses, now: Senses) -> Motion:
    rate = copysign(step.rate, step.size)
    if step.turns:
        return Motion(turn_rad_s=rate)
    return straight(rate, start.odometry.heading_rad, now.odometry)
