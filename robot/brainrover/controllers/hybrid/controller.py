"""The hybrid controller of Long et al. (2012): it rolls at one of two speeds, and turns as it goes.

Beyond the paper, it starts stopped, can be stopped, and turns on the spot when the way is blocked.
"""

from collections.abc import Sequence
from enum import StrEnum
from math import copysign, inf, radians

from brainrover.config import Config
from brainrover.core.messages import STILL, Intent, Motion, Sound
from brainrover.core.physics import LONGEST_TICK_S
from brainrover.core.states import StateMachine
from brainrover.navigation.straight import straight
from brainrover.plugins.controller import Plan, Senses


class Speed(StrEnum):
    STOPPED = "stopped"
    LOW = "low speed"
    HIGH = "high speed"
    BLOCKED = "blocked"  # shown as low speed, at which it goes on when the way clears


COMMAND_S = 0.2

TRANSITIONS = {
    Speed.STOPPED: {"faster": Speed.LOW},
    Speed.LOW: {"faster": Speed.HIGH, "stop": Speed.STOPPED, "blocked": Speed.BLOCKED},
    Speed.HIGH: {"slower": Speed.LOW, "stop": Speed.STOPPED, "blocked": Speed.BLOCKED},
    Speed.BLOCKED: {"clear": Speed.LOW, "stop": Speed.STOPPED},
}
_TURNS = {"left": 1, "right": -1}
_BACKLOG = 3  # commands; a burst of them must not keep it turning long after the wearer leaves off
_TURNED_RAD = 1e-3
_PATIENCE_S = 10.0  # blocked for longer, it stops, so as not to roll off when the way clears


class HybridController:
    commands = (*_TURNS, "faster", "slower", "stop")

    def __init__(self, config: Config, paradigm: str = "") -> None:
        hybrid, fastest_m_s = config.hybrid, config.limits.max_speed_m_s
        self._speeds_m_s = {
            Speed.STOPPED: 0.0,
            Speed.LOW: min(hybrid.low_speed_m_s, fastest_m_s),
            Speed.HIGH: min(hybrid.high_speed_m_s, fastest_m_s),
        }
        self._step_rad = radians(hybrid.turn_deg)
        self._turn_rad_s = min(self._step_rad / COMMAND_S, config.safety.max_turn_rad_s)
        self._max_run_m = hybrid.max_run_m
        self._machine = StateMachine(TRANSITIONS)
        self.halt()

    @property
    def _blocked(self) -> bool:
        return self._machine.state is Speed.BLOCKED

    @property
    def _speed(self) -> Speed:
        return Speed.LOW if self._blocked else self._machine.state

    def halt(self) -> None:
        self._machine.on("stop")
        self._owed_rad = 0.0  # of the turns commanded, what is still to do
        self._heading_rad = self._run_m = 0.0
        self._blocked_s = 0.0  # since when, or since the last command if later
        self._asked, self._asked_s = STILL, -inf
        self._paying_rad_s = 0.0  # the part of the turn asked for that pays what is owed

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        before = self._speed
        self._account(senses)
        sounds = [Sound.REJECTED for intent in intents if not self._obey(intent.command, senses)]
        if intents and self._speed is not before:
            sounds.append(Sound.ACCEPTED)  # five turns a second would make a din, so they have none
        waited = self._blocked and senses.time_s - self._blocked_s > _PATIENCE_S
        if waited or self._run_m >= self._max_run_m:
            self.halt()
            sounds.append(Sound.STOPPED)
        self._asked, self._asked_s = self._motion(senses), senses.time_s
        waiting = not self._asked.moving
        expects = () if self._speed is Speed.STOPPED else None
        return Plan(
            self._speed, self._asked, waiting=waiting, expects=expects, sounds=tuple(sounds)
        )

    def _account(self, senses: Senses) -> None:
        """By the clock and not by odometry, so that a dead encoder cannot prolong a move."""
        if self._asked.moving:
            passed_s = senses.time_s - self._asked_s
            turned_rad = min(abs(self._paying_rad_s) * passed_s, abs(self._owed_rad))
            self._heading_rad += copysign(turned_rad, self._owed_rad)
            self._owed_rad -= copysign(turned_rad, self._owed_rad)
            self._run_m += 0.0 if senses.blocked else self._asked.speed_m_s * passed_s
        if self._asked.speed_m_s and not senses.blocked:
            self._machine.on("clear")
            return
        self._heading_rad = senses.odometry.heading_rad
        if self._asked.speed_m_s and self._machine.on("blocked"):
            self._blocked_s = senses.time_s

    def _obey(self, command: str, senses: Senses) -> bool:
        if command in _TURNS:
            side = _TURNS[command]
            owed_rad = max(0.0, side * self._owed_rad) + self._step_rad
            self._owed_rad = side * min(owed_rad, _BACKLOG * self._step_rad)
        elif command == "stop":
            self.halt()
        elif command in self.commands:
            self._machine.on(command)
        else:
            return False
        self._run_m, self._blocked_s = 0.0, senses.time_s
        return True

    def _motion(self, senses: Senses) -> Motion:
        owed_rad = self._owed_rad if abs(self._owed_rad) > _TURNED_RAD else 0.0
        self._paying_rad_s = max(
            -self._turn_rad_s, min(self._turn_rad_s, owed_rad / LONGEST_TICK_S)
        )
        if self._speed is Speed.STOPPED or (owed_rad and self._blocked):
            return Motion(turn_rad_s=self._paying_rad_s)
        ahead = straight(self._speeds_m_s[self._speed], self._heading_rad, senses.odometry)
        return Motion(ahead.speed_m_s, ahead.turn_rad_s + self._paying_rad_s)
