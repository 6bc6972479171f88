"""The posture controller of Aljalal, Djemal and Ibrahim (2018): four motions from two classes.

What `left` and `right` mean depends on what the robot is doing. Beyond the paper, every posture
but `stopped` ends by itself, slanted walls are skirted, any other obstacle leads straight to the
choice of a turn, a turn that fell short is finished, the robot slows while a command takes shape,
and the decoder is told what to expect.
"""

from collections.abc import Sequence
from enum import StrEnum
from math import tau

from brainrover.config import Config
from brainrover.core.messages import STILL, Intent, Motion, Sound
from brainrover.core.states import StateMachine
from brainrover.navigation.wall_following import WallFollower
from brainrover.plugins.controller import Plan, Senses
from brainrover.plugins.paradigm import find_paradigm


class Posture(StrEnum):
    STOPPED = "stopped"
    CHOOSING = "choosing a turn"  # the paper's "no change"
    LEFT = "turning left"
    RIGHT = "turning right"
    FORWARD = "going forward"
    BLOCKED = "blocked"  # shown as choosing, but the wearer did not ask and may be resting


_TURNING = {"left": Posture.STOPPED, "right": Posture.FORWARD}
_CHOOSING = {"left": Posture.LEFT, "right": Posture.RIGHT}
NEXT = {  # a stop, a halt and a time-out lead from each of these to STOPPED
    Posture.STOPPED: {"left": Posture.CHOOSING, "right": Posture.FORWARD},
    Posture.CHOOSING: _CHOOSING,
    Posture.BLOCKED: _CHOOSING,
    Posture.LEFT: _TURNING,
    Posture.RIGHT: _TURNING,
    Posture.FORWARD: {
        "left": Posture.STOPPED,
        "right": Posture.STOPPED,
        "blocked": Posture.BLOCKED,
    },
}
TRANSITIONS = {posture: events | {"stop": Posture.STOPPED} for posture, events in NEXT.items()}

# Going forward is left out: a wary decoder takes twice as long to stop, an eager one stops unasked.
_EXPECTS = {
    Posture.STOPPED: (),
    Posture.CHOOSING: ("left", "right"),
    Posture.LEFT: ("right",),
    Posture.RIGHT: ("right",),
}
_WAYS = {Posture.LEFT: 1, Posture.RIGHT: -1}

_STOPS = ("stop", "feet", "switch")
_CHOOSING_S = 30.0  # a choice that was abandoned must not start a turn minutes later
_EAGER_CHOOSING_S = 10.0  # an imagery decoder is eager meanwhile, and rest would soon pass for one
_SETTLE_S = 0.15  # else the wheel that was reversing starts late, and it sets off 20 degrees out
# Any command ends the present motion, and commands take from two to ten seconds. Slowing between
# these levels of evidence keeps that spread out of where the robot ends up. Runs are long and
# mostly spent resting, so they slow later.
_SLOWS_TURN_FROM, _SLOWS_RUN_FROM, _SLOWS_OVER, _SLOWEST = 0.2, 0.4, 0.4, 0.15
# Nobody turns in order to face a wall. If one blocks the way this soon after a turn, the robot
# turns on by a little and tries again, up to about a right angle.
_FELL_SHORT_M, _NUDGE_RAD, _NUDGES = 1.5, 0.25, 6


class PostureController:
    commands = ("left", "right", *_STOPS)

    def __init__(self, config: Config, paradigm: str) -> None:
        self._speed_m_s = min(config.posture.speed_m_s, config.limits.max_speed_m_s)
        self._turn_rad_s = min(config.posture.turn_rad_s, config.safety.max_turn_rad_s)
        self._hesitates, self._skirts = config.posture.hesitate, config.posture.skirt_walls
        self._follower = WallFollower(config, self._turn_rad_s)
        # In time at full pace, and not by odometry, so that a broken encoder cannot lift them.
        self._limits_s = {
            Posture.CHOOSING: _EAGER_CHOOSING_S if find_paradigm(paradigm).eager else _CHOOSING_S,
            Posture.BLOCKED: _CHOOSING_S,
            Posture.LEFT: tau / self._turn_rad_s,
            Posture.RIGHT: tau / self._turn_rad_s,
            Posture.FORWARD: config.posture.max_run_m / self._speed_m_s,
        }
        self._machine = StateMachine(TRANSITIONS)
        self._way_out = 0  # when blocked in a corner, the only way to turn, whichever the hand
        self._spent_s = self._time_s = self._heading_rad = 0.0
        self._pace = 1.0
        self._way = self._nudges = 0  # of the turn before this run, and how many it has had
        self._sets_off_s = 0.0  # on the count of `_spent_s`
        self._nudge_s = _NUDGE_RAD / self._turn_rad_s

    @property
    def _posture(self) -> Posture:
        return self._machine.state

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        before = self._posture
        self._spent_s += self._pace * (senses.time_s - self._time_s)
        self._time_s = senses.time_s
        if self._skirts:
            self._follower.hear(senses, self._heading_rad)
        sounds = tuple(self._obey(intent.command, senses) for intent in intents)
        if self._posture is before and before is not Posture.STOPPED:
            if senses.blocked and before is Posture.FORWARD:
                self._meet_obstacle(senses)
            elif self._spent_s - self._nudging_s > self._limits_s[before]:
                self.halt()
        self._pace = 1.0
        shown = Posture.CHOOSING if self._posture is Posture.BLOCKED else self._posture
        if self._hesitates and shown is not Posture.CHOOSING:
            slows_from = _SLOWS_TURN_FROM if self._posture in _WAYS else _SLOWS_RUN_FROM
            doubt = (senses.evidence - slows_from) / _SLOWS_OVER
            self._pace -= (1 - _SLOWEST) * min(1.0, max(0.0, doubt))
        waiting = shown in (Posture.STOPPED, Posture.CHOOSING)
        if self._spent_s < self._sets_off_s - _SETTLE_S:
            self._heading_rad = senses.odometry.heading_rad
        motion = self._motion(senses)
        if self._posture is Posture.FORWARD and self._spent_s >= self._sets_off_s:
            self._pace = max(_SLOWEST, motion.speed_m_s / self._speed_m_s)
        expects = _EXPECTS.get(self._posture)
        return Plan(shown, motion, waiting=waiting, expects=expects, sounds=sounds)

    def halt(self) -> None:
        self._machine.on("stop")
        self._follower.forget()

    def _obey(self, command: str, senses: Senses) -> Sound:
        if command not in self.commands:
            return Sound.REJECTED
        event = "stop" if command in _STOPS else command
        if self._posture is Posture.BLOCKED and self._way_out and event != "stop":
            event = "left" if self._way_out > 0 else "right"
        self._enter(event, senses)
        return Sound.ACCEPTED

    def _enter(self, event: str, senses: Senses) -> None:
        self._way, self._nudges = _WAYS.get(self._posture, 0), 0
        self._machine.on(event)
        self._spent_s, self._sets_off_s = 0.0, _SETTLE_S
        self._heading_rad = senses.odometry.heading_rad
        if self._posture is not Posture.FORWARD:
            self._follower.forget()

    @property
    def _nudging_s(self) -> float:
        return self._nudges * (self._nudge_s + _SETTLE_S)

    def _meet_obstacle(self, senses: Senses) -> None:
        if self._skirts and self._follower.evade(senses, self._heading_rad):
            return
        run_m = (self._spent_s - self._nudging_s) * self._speed_m_s
        if self._way and run_m < _FELL_SHORT_M and self._nudges < _NUDGES:
            self._nudges += 1
            self._sets_off_s = self._spent_s + self._nudge_s + _SETTLE_S
        else:
            self._way_out = self._follower.way_out(senses)
            self._enter("blocked", senses)

    def _motion(self, senses: Senses) -> Motion:
        match self._posture:
            case Posture.FORWARD if self._spent_s < self._sets_off_s - _SETTLE_S:
                return Motion(turn_rad_s=self._way * self._pace * self._turn_rad_s)
            case Posture.FORWARD if self._spent_s < self._sets_off_s:
                return STILL
            case Posture.FORWARD:
                return self._follower.steer(senses, self._heading_rad, self._pace * self._speed_m_s)
            case Posture.LEFT | Posture.RIGHT:
                return Motion(turn_rad_s=_WAYS[self._posture] * self._pace * self._turn_rad_s)
        return STILL
