"""The posture controller of Aljalal, Djemal and Ibrahim (2018): four motions from two classes.

What `left` and `right` mean depends on what the robot is doing. Beyond the paper, every posture
but `stopped` ends by itself, an obstacle leads straight to the choice of a turn, and the robot
slows while a command takes shape.
"""

from collections.abc import Sequence
from enum import StrEnum
from math import tau

from brainrover.config import Config
from brainrover.control.controller import Plan, Senses
from brainrover.control.straight import straight
from brainrover.messages import STILL, Intent, Motion, Sound


class Posture(StrEnum):
    STOPPED = "stopped"
    CHOOSING = "choosing a turn"  # the paper's "no change"
    LEFT = "turning left"
    RIGHT = "turning right"
    FORWARD = "going forward"


NEXT = {
    Posture.STOPPED: {"left": Posture.CHOOSING, "right": Posture.FORWARD},
    Posture.CHOOSING: {"left": Posture.LEFT, "right": Posture.RIGHT},
    Posture.LEFT: {"left": Posture.STOPPED, "right": Posture.FORWARD},
    Posture.RIGHT: {"left": Posture.STOPPED, "right": Posture.FORWARD},
    Posture.FORWARD: {"left": Posture.STOPPED, "right": Posture.STOPPED},
}

_STOPS = ("stop", "feet", "switch")
_CHOOSING_S = 30.0  # a choice that was abandoned must not start a turn minutes later
_SETTLE_S = 0.15  # else the wheel that was reversing starts late, and it sets off 20 degrees out
# Any command ends the present motion, and commands take from two to ten seconds. Slowing between
# these levels of evidence keeps that spread out of where the robot ends up. Rest seldom gets far
# past the first.
_SLOWS_FROM, _SLOWEST_AT, _SLOWEST = 0.2, 0.6, 0.15


class PostureController:
    commands = ("left", "right", *_STOPS)

    def __init__(self, config: Config) -> None:
        self._speed_m_s = min(config.posture.speed_m_s, config.safety.max_speed_m_s)
        self._turn_rad_s = min(config.posture.turn_rad_s, config.safety.max_turn_rad_s)
        self._hesitates = config.posture.hesitate
        # In time at full pace, and not by odometry, so that a broken encoder cannot lift them.
        self._limits_s = {
            Posture.CHOOSING: _CHOOSING_S,
            Posture.LEFT: tau / self._turn_rad_s,
            Posture.RIGHT: tau / self._turn_rad_s,
            Posture.FORWARD: config.posture.max_run_m / self._speed_m_s,
        }
        self._posture = Posture.STOPPED
        self._spent_s = self._time_s = self._heading_rad = 0.0
        self._pace = 1.0

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        before = self._posture
        self._spent_s += self._pace * (senses.time_s - self._time_s)
        self._time_s = senses.time_s
        sounds = tuple(self._obey(intent.command, senses) for intent in intents)
        if self._posture is before and before is not Posture.STOPPED:
            if senses.blocked and before is Posture.FORWARD:
                self._enter(Posture.CHOOSING, senses)
            elif self._spent_s > self._limits_s[before]:
                self.halt()
        self._pace = 1.0
        if self._hesitates and self._posture is not Posture.CHOOSING:
            doubt = (senses.evidence - _SLOWS_FROM) / (_SLOWEST_AT - _SLOWS_FROM)
            self._pace -= (1 - _SLOWEST) * min(1.0, max(0.0, doubt))
        waiting = self._posture in (Posture.STOPPED, Posture.CHOOSING)
        return Plan(self._posture, self._motion(senses), waiting=waiting, sounds=sounds)

    def halt(self) -> None:
        self._posture = Posture.STOPPED

    def _obey(self, command: str, senses: Senses) -> Sound:
        if command not in self.commands:
            return Sound.REJECTED
        self._enter(NEXT[self._posture].get(command, Posture.STOPPED), senses)
        return Sound.ACCEPTED

    def _enter(self, posture: Posture, senses: Senses) -> None:
        self._posture, self._spent_s = posture, 0.0
        self._heading_rad = senses.odometry.heading_rad

    def _motion(self, senses: Senses) -> Motion:
        match self._posture:
            case Posture.FORWARD if self._spent_s < _SETTLE_S:
                return STILL
            case Posture.FORWARD:
                return straight(self._pace * self._speed_m_s, self._heading_rad, senses.odometry)
            case Posture.LEFT:
                return Motion(turn_rad_s=self._pace * self._turn_rad_s)
            case Posture.RIGHT:
                return Motion(turn_rad_s=-self._pace * self._turn_rad_s)
        return STILL


def create(config: Config, paradigm: str) -> PostureController:
    return PostureController(config)
