"""The simple moves that an errand is made of.

Each is a generator that yields one Plan a tick, so that an errand reads in the order that it
happens, and is paused by not being asked for its next plan.
"""

from cmath import phase
from collections.abc import Generator
from dataclasses import replace
from math import atan2, copysign, inf, pi
from typing import Generic, Protocol, TypeVar

from brainrover.config import Config
from brainrover.core.devices import ArmPose
from brainrover.core.messages import STILL, Motion, Side, Sound
from brainrover.core.physics import COAST_S
from brainrover.navigation.echoes import Echoes, nearest_agreed
from brainrover.plugins.controller import Plan, Senses

_T = TypeVar("_T")
Steps = Generator[Plan, str | None, _T]
"""A plan with `choices` is a question: it stands until its answer is sent in."""

_CREEP_M_S, _CREEP_RAD_S = 0.05, 0.4  # any slower, and small motors stall
_BRAKE_PER_S, _STEER_PER_S = 2.0, 3.0
_MOST_STEER_RAD_S = 0.6
_GATE_S = 0.45  # the gate wants about this long of free way, beyond its margin
_STUCK_S = 0.8  # a false echo holds the gate shut for less
_TRIES, _SAME_PLACE_M = 5, 0.2
_SIDESTEP_RAD, _SIDESTEP_M = 0.7, 0.08
_BACK_M, _SHOULDER_M = 0.15, 0.13
_LISTEN_S, _ARM_S = 4.0, 30.0


class GiveUp(Exception):
    """The errand cannot go on. The message gives the cause and the remedy."""


class Place(Protocol):
    """Where the robot is, as a complex number on the floor. Its owner keeps it up to date."""

    @property
    def at(self) -> complex: ...

    @property
    def heading_rad(self) -> float: ...

    @property
    def veer_rad_m(self) -> float: ...

    def seen_at(self, ahead_m: float, left_m: float) -> complex: ...


_Place = TypeVar("_Place", bound=Place, covariant=True)


class Mover(Generic[_Place]):
    def __init__(self, config: Config, senses: Senses, position: _Place) -> None:
        self.config, self.senses = config, senses
        self.position, self.echoes = position, Echoes()
        self.state = ""
        self.busy_s = 0.0  # a clock that stands while the errand is paused
        self._tick_s = self._blocked_s = 0.0
        self._sounds: tuple[Sound, ...] = ()
        self._stuck_at_m, self._tries = inf, 0
        self._turned_at_m = senses.odometry.distance_m

    def sense(self, senses: Senses) -> None:
        self._tick_s, self.senses = senses.time_s - self.senses.time_s, senses
        self.echoes.update(senses.pings)

    def play(self, sound: Sound) -> None:
        self._sounds += (sound,)

    def plan(self, motion: Motion = STILL) -> Plan:
        self.busy_s += self._tick_s
        sounds, self._sounds = self._sounds, ()
        return Plan(self.state, motion, sounds=sounds)

    def wait(self, seconds: float) -> Steps[None]:
        until_s = self.busy_s + seconds
        while self.busy_s < until_s:
            yield self.plan()

    def listen(self) -> Steps[dict[Side, float]]:
        """Stand, and find how far the nearest thing on each side is from the robot's middle."""
        self.echoes.take()
        until_s = self.busy_s + _LISTEN_S
        while not self.echoes.full:
            if self.busy_s > until_s:
                side = min(self.echoes.ranges_m, key=lambda s: len(self.echoes.ranges_m[s]))
                raise GiveUp(f"The {side} sonar is not answering. Check its four wires.")
            yield self.plan()
        radius_m = self.config.safety.body_radius_m
        return {side: radius_m + nearest_agreed(r) for side, r in self.echoes.ranges_m.items()}

    def move_arm(self, pose: ArmPose, grip: bool) -> Steps[None]:
        until_s = self.busy_s + _ARM_S
        while self.busy_s < until_s:
            yield replace(self.plan(), arm=(pose, grip))
            if self.senses.arm_ready:
                return
        raise GiveUp("The arm does not move. Run `brainrover-robot doctor`.")

    def face(self, heading_rad: float, most_rad_s: float = inf) -> Steps[None]:
        """Turn on the spot, the short way round."""
        position = self.position
        turn_rad = (heading_rad - position.heading_rad + pi) % (2 * pi) - pi
        goal_rad, sign = position.heading_rad + turn_rad, copysign(1, turn_rad)
        if abs(turn_rad) > pi / 8 and most_rad_s > _CREEP_RAD_S:
            self._turned_at_m = self.senses.odometry.distance_m
        most_rad_s = min(most_rad_s, self.config.shared.turn_rad_s)
        while True:
            coast_rad = COAST_S * self.senses.odometry.turn_rad_s
            to_go_rad = sign * (goal_rad - position.heading_rad - coast_rad)
            if to_go_rad < 0.02:
                return
            rate = min(max(_BRAKE_PER_S * to_go_rad, _CREEP_RAD_S), most_rad_s)
            yield self.plan(Motion(turn_rad_s=sign * rate))

    def approach(self, place: complex, short_m: float = 0.0) -> Steps[None]:
        """Face a place, and go forward or back until it is `short_m` from the robot's middle."""
        while True:
            yield from self.face(phase(place - self.position.at))
            if (yield from self.drive(abs(place - self.position.at) - short_m)):
                return
            yield from self.work_free()

    def drive(self, distance_m: float) -> Steps[bool]:
        """Go straight on, or back. False if the gate would not let it."""
        start, heading_rad = self.position.at, self.position.heading_rad
        while True:
            coast_m = COAST_S * abs(self.senses.odometry.speed_m_s)
            to_go_m = abs(distance_m) - abs(self.position.at - start) - coast_m
            if to_go_m < 0.003:
                return True
            if not (yield from self.advance(copysign(to_go_m, distance_m), heading_rad)):
                return False

    def advance(self, to_go_m: float, heading_rad: float) -> Steps[bool]:
        """One tick of driving, slowing toward the end. False once the gate has long refused it."""
        senses, safety = self.senses, self.config.safety
        speed_m_s = min(_BRAKE_PER_S * abs(to_go_m), self.config.shared.speed_m_s)
        if to_go_m > 0:
            free_m = (senses.clear_m["front"] or 0.0) - safety.front_margin_m
            speed_m_s = max(min(speed_m_s, free_m / _GATE_S), _CREEP_M_S)
        else:
            speed_m_s = -max(min(speed_m_s, safety.max_reverse_m_s), _CREEP_M_S)
        turn_rad_s = _STEER_PER_S * (heading_rad - self.position.heading_rad)
        turn_rad_s -= self.position.veer_rad_m * speed_m_s
        turn_rad_s = min(max(turn_rad_s, -_MOST_STEER_RAD_S), _MOST_STEER_RAD_S)
        yield self.plan(Motion(speed_m_s, turn_rad_s))
        self._blocked_s = self._blocked_s + self._tick_s if self.senses.blocked else 0.0
        if self._blocked_s < _STUCK_S:
            return True
        self._blocked_s = 0.0
        return False

    def work_free(self) -> Steps[bool]:
        """Edge away from a near wall, or let the sonars look through what the gate remembers.

        The gate takes an echo's whole arc to be solid, even a stray one's, until a beam has passed
        through each part of it several times. That takes some distance, and a slow turn.
        What is still there at a second try, is edged round. True if it moved aside.
        """
        senses, heading_rad = self.senses, self.position.heading_rad
        at_m = senses.odometry.distance_m
        if abs(at_m - self._stuck_at_m) > _SAME_PLACE_M:
            self._stuck_at_m, self._tries = at_m, 0
        self._tries += 1
        if self._tries > _TRIES:
            raise GiveUp("Something is in the way, and it cannot get past. Clear the way.")
        left_m, right_m = senses.clear_m["left"] or 0.0, senses.clear_m["right"] or 0.0
        squeezed = min(left_m, right_m) < self.config.safety.side_margin_m + 0.02
        if not squeezed:
            # With no sensor behind, it backs only over floor that it has just crossed.
            back_m = min(_BACK_M, max(0.0, at_m - self._turned_at_m))
            yield from self.drive(-back_m)
            glance_rad = atan2(_SHOULDER_M, _SHOULDER_M / 2 + back_m)
            left_m = yield from self._glance(heading_rad + glance_rad)
            right_m = yield from self._glance(heading_rad - glance_rad)
            squeezed = self._tries > 1 and abs(left_m - right_m) > _SIDESTEP_M
        if squeezed:
            yield from self.face(heading_rad + copysign(_SIDESTEP_RAD, left_m - right_m))
            yield from self.drive(_SIDESTEP_M)
        yield from self.face(heading_rad, _CREEP_RAD_S)
        return squeezed

    def _glance(self, heading_rad: float) -> Steps[float]:
        yield from self.face(heading_rad, _CREEP_RAD_S)
        return min(
            nearest_agreed(self.echoes.ranges_m["front"]), self.config.shared.corridor_width_m
        )
