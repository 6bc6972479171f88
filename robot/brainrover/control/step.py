"""The step controller: each command moves a bounded distance or angle, and then it waits."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import copysign, radians

from brainrover.config import Config
from brainrover.control.controller import Plan, Senses
from brainrover.control.straight import straight
from brainrover.messages import Intent, Motion, Odometry, Sound

_STOPS = ("stop", "switch")
_COAST_S = 0.15  # the wheels run on for about this long after they are told to stop
_SPARE_S = 2.0


@dataclass(frozen=True, slots=True)
class _Step:
    state: str
    size: float  # metres, or radians for a turn; signed
    rate: float  # its size a second; positive
    turns: bool = False

    def left_to_go(self, start: Odometry, now: Odometry) -> float:
        if self.turns:
            done = now.heading_rad - start.heading_rad + _COAST_S * now.turn_rad_s
        else:
            done = now.distance_m - start.distance_m + _COAST_S * now.speed_m_s
        return abs(self.size) - copysign(1, self.size) * done

    @property
    def limit_s(self) -> float:
        """A stalled wheel or a broken encoder must not make a step last for ever."""
        return 1.5 * abs(self.size) / self.rate + _SPARE_S


class StepController:
    def __init__(self, config: Config) -> None:
        step, safety = config.step, config.safety
        turn_rad, turn_rad_s = radians(step.turn_deg), min(step.turn_rad_s, safety.max_turn_rad_s)
        forward = _Step("going forward", step.forward_m, min(step.speed_m_s, safety.max_speed_m_s))
        self._steps = {
            "forward": forward,
            "reverse": _Step("reversing", -step.reverse_m, safety.max_reverse_m_s),
            "left": _Step("turning left", turn_rad, turn_rad_s, turns=True),
            "right": _Step("turning right", -turn_rad, turn_rad_s, turns=True),
            "feet": forward,  # so that three imagery classes can drive it
        }
        self.commands = (*self._steps, *_STOPS)
        self._under_way: tuple[_Step, Senses] | None = None  # and the senses at its start
        self._idle = "waiting"

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        if self._under_way and senses.blocked:
            self._under_way, self._idle = None, "waiting: the way was blocked"
        sounds = tuple(self._obey(intent.command, senses) for intent in intents)
        if self._under_way:
            step, start = self._under_way
            if senses.time_s - start.time_s > step.limit_s:
                self._under_way, self._idle = None, "waiting: the step took too long"
            elif step.left_to_go(start.odometry, senses.odometry) <= 0:
                self.halt()
            else:
                return Plan(step.state, _motion(step, start, senses), sounds=sounds)
        return Plan(self._idle, waiting=True, sounds=sounds)

    def halt(self) -> None:
        self._under_way, self._idle = None, "waiting"

    def _obey(self, command: str, senses: Senses) -> Sound:
        if command in self._steps:
            self._under_way = self._steps[command], senses
        elif command in _STOPS:
            self.halt()
        else:
            return Sound.REJECTED
        return Sound.ACCEPTED


def _motion(step: _Step, start: Senses, now: Senses) -> Motion:
    rate = copysign(step.rate, step.size)
    if step.turns:
        return Motion(turn_rad_s=rate)
    return straight(rate, start.odometry.heading_rad, now.odometry)


def create(config: Config, paradigm: str) -> StepController:
    return StepController(config)
