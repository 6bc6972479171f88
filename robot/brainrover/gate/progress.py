"""Is the body going where the wheels say? The sonars and the camera are the witnesses.

Odometry counts on while the robot is lifted, tipped over or pushing at a cushion, and without
encoders while it is jammed too. There are three answers. It moves, if a range or the picture
changes. It is stuck, if one stays the same that travel must have changed. Or nothing tells, as
beside the wall of a long corridor with no echo ahead: such travel is only counted.
"""

from collections.abc import Callable, Mapping, Sequence
from math import inf
from statistics import median

from brainrover.core.messages import SIDES, Frame, Motion, Odometry, Side
from brainrover.core.physics import LATE_TICK_S, SONAR_RANGE_M
from brainrover.gate.picture_change import PictureChange
from brainrover.gate.range_change import (
    FEWEST_ECHOES,
    Heard,
    RangeChange,
    alike,
    echoes,
    has_drifted,
    has_varied,
    tolerance_m,
)
from brainrover.gate.ranging import Clearance

_STUCK_S = 2.0  # of driving; with the time to see the last change, a fault comes within 3 s
_USUAL = 0.5  # of the echoes, at one range
_STEADY = 0.6  # of the pings. A wall that is only grazed returns far fewer.
_AHEAD_TIMES, _LEAST_AHEAD_M = 3.0, 0.15  # the travel, in tolerances, that must change a range
_TURN_RAD = 1.5  # a flat wall gives one range over 1.1 rad of turning
_STEERING_RAD_M = 1.5  # odometry turns by up to this much while unequal motors are held straight
_GRAZING_TIMES = 2.0  # the front beam meets a wall alongside at no less than twice its distance
_LOOKS_AFTER_S = 0.3  # pictures are not decoded while the sonars give the answer
_PICTURE_M, _PICTURE_RAD = 0.45, 0.3  # the travel that must change a picture
_NEW_VIEW_RAD = 0.15  # after this much turning, the range ahead is that of something else
_SAME_VIEW_S = 0.3  # but the last of a turn already faces it, since the beam is wide
_TURN_M_RAD = 0.25  # what turning counts for, so that two circles are about 3 m
_RESTS_S = 2.0  # after standing this long, the next move is counted afresh


class Progress:
    def __init__(self, body_radius_m: float) -> None:
        self._radius_m = body_radius_m
        self._sonars = {side: RangeChange() for side in SIDES}
        self._picture = PictureChange()
        self._time_s = self._stood_s = -inf
        self._travel_m = 0.0
        self.start_afresh()

    def start_afresh(self) -> None:
        """It has been seen to move, or armed anew."""
        self.stuck = ""  # what has stayed the same
        self.unconfirmed_m = 0.0  # travel that nothing has borne out
        self._driven_s = self._straight_from_s = self._turned_rad = 0.0
        self._pictured: tuple[float, Odometry] | None = None
        self._picture.forget()
        for sonar in self._sonars.values():
            sonar.pings.clear()

    def update(
        self,
        now_s: float,
        clear: Mapping[Side, Clearance],
        odometry: Odometry,
        look: Callable[[], Frame | None] | None,
        ordered: Motion,
    ) -> None:
        """`ordered` is what the motors were told at the last call."""
        passed_s, self._time_s = min(now_s - self._time_s, LATE_TICK_S), now_s
        if ordered.moving:
            self._count(abs(ordered.speed_m_s), abs(ordered.turn_rad_s), passed_s)
        elif now_s - self._stood_s >= _RESTS_S:
            self.unconfirmed_m = 0.0
        for side, clearance in clear.items():
            if clearance.time_s > self._sonars[side].time_s:
                self._hear(side, clearance, odometry, ordered.moving)
        if look and ordered.moving and self._driven_s >= _LOOKS_AFTER_S:
            self._see(now_s, look, odometry)

    def _count(self, speed_m_s: float, turn_rad_s: float, passed_s: float) -> None:
        step_m = passed_s * max(speed_m_s, turn_rad_s * _TURN_M_RAD)
        self._travel_m += step_m
        self.unconfirmed_m += step_m
        self._driven_s, self._stood_s = self._driven_s + passed_s, self._time_s
        turning_rad = passed_s * (turn_rad_s - _STEERING_RAD_M * speed_m_s)
        self._turned_rad = max(0.0, self._turned_rad + turning_rad)
        if self._turned_rad > _NEW_VIEW_RAD:
            self._straight_from_s = max(self._straight_from_s, self._driven_s - _SAME_VIEW_S)
            self._turned_rad = _NEW_VIEW_RAD

    def _hear(self, side: Side, clearance: Clearance, odometry: Odometry, driven: bool) -> None:
        sonar, echo_m = self._sonars[side], clearance.echo_m
        echo_m = None if echo_m is None or echo_m >= SONAR_RANGE_M else echo_m
        sonar.time_s = clearance.time_s
        if echo_m is not None and sonar.has_crept(echo_m, self._travel_m):
            self.start_afresh()
        if driven:
            sonar.pings.append(Heard(echo_m, self._driven_s, odometry))
        if driven and echo_m is not None and self._driven_s >= _STUCK_S:
            if side == "front" and self._comes_no_nearer(echo_m):
                self.stuck = "the range ahead"
            elif self._does_not_turn(sonar.pings, echo_m):
                self.stuck = "every range"

    def _comes_no_nearer(self, echo_m: float) -> bool:
        front, left, right = (
            [ping for ping in self._sonars[side].pings if ping.driven_s > self._straight_from_s]
            for side in ("front", "left", "right")
        )
        if not (same := _unchanged(front, echo_m)) or any(map(has_drifted, (front, left, right))):
            return False
        ahead_m = _between(same[0].odometry, same[-1].odometry)[0]
        # A wall alongside gives the edge of the front beam an echo that never comes nearer.
        beside_m = min(_usual_m(left), _usual_m(right)) + self._radius_m
        grazing = echo_m >= _GRAZING_TIMES * beside_m and len(same) < _STEADY * len(front)
        return not grazing and ahead_m >= max(_LEAST_AHEAD_M, _AHEAD_TIMES * tolerance_m(echo_m))

    def _does_not_turn(self, pings: Sequence[Heard], echo_m: float) -> bool:
        same = _unchanged(pings, echo_m)
        return (
            len(same) >= _STEADY * len(pings)
            and _between(same[0].odometry, same[-1].odometry)[1] >= _TURN_RAD
            and not any(has_varied(sonar.pings) for sonar in self._sonars.values())
        )

    def _see(self, now_s: float, look: Callable[[], Frame | None], odometry: Odometry) -> None:
        change = self._picture.judge(now_s, look)
        if change == "changed":  # no proof against a sonar: someone may be walking by
            self.unconfirmed_m = 0.0
        if change in ("new", "changed"):
            self._pictured = self._driven_s, odometry
        elif change == "same" and self._pictured:
            since_s, was = self._pictured
            ahead_m, turned_rad = _between(was, odometry)
            far_enough = ahead_m >= _PICTURE_M or turned_rad >= _PICTURE_RAD
            if far_enough and self._driven_s - since_s >= _STUCK_S - _LOOKS_AFTER_S:
                self.stuck = "the camera's picture"


def _unchanged(pings: Sequence[Heard], echo_m: float) -> list[Heard]:
    """The pings at this range, if it has been the usual one for long enough."""
    same = [ping for ping in pings if ping.echo_m is not None and alike(ping.echo_m, echo_m)]
    usual = len(same) >= max(FEWEST_ECHOES, _USUAL * len(echoes(pings)))
    return same if usual and same[-1].driven_s - same[0].driven_s >= _STUCK_S else []


def _usual_m(pings: Sequence[Heard]) -> float:
    """No echo is no wall; but where there is no sonar, a wall may be at any distance."""
    return median(ping.echo_m or inf for ping in pings) if pings else 0.0


def _between(first: Odometry, last: Odometry) -> tuple[float, float]:
    """How far it should have gone, and the least that it should have turned."""
    ahead_m = abs(last.distance_m - first.distance_m)
    return ahead_m, abs(last.heading_rad - first.heading_rad) - _STEERING_RAD_M * ahead_m
