"""Steers toward the mission's aim, allowing for turns that are imagined and yet to come."""

from collections import deque
from math import radians

from brainrover.controllers.hybrid.controller import COMMAND_S, Speed
from brainrover.loop.status import Status
from brainrover.sim.geometry import wrapped
from brainrover.sim.route import ahead
from brainrover.sim.speed_missions import SpeedMission

_OFF_COURSE_RAD = radians(12)
_LOST_RAD = radians(30)  # at this, steering comes before speeding up
_HEARD = 0.85  # the share of imagined turns that a wearer counts on
# In delays of one turn command.
_STEERING_DELAYS = 2.2  # to the middle of a correction, which may be slow to start
_RUNS_ON_DELAYS = 0.3  # a turn that is seen, meant or not, lasts this much longer
_SLOWER_DELAYS = 2.5  # a change of speed needs several windows
_BRAKING_M = 0.08
_SIDES = {"left": 1, "right": -1}


class HybridStrategy:
    def __init__(self, mission: SpeedMission) -> None:
        self._mission, self._world = mission, mission.rig.world
        self._config = mission.rig.config.hybrid
        self._wants: deque[tuple[float, str | None]] = deque()  # one a tick, over the last delay
        self._last: tuple[float, str | None] = (0.0, None)

    def want(self, status: Status, delay_s: float) -> str | None:
        if not delay_s and status.time_s - self._last[0] < COMMAND_S - 0.01:
            return None  # by hand too, commands come five a second
        while self._wants and self._wants[0][0] < status.time_s - delay_s:
            self._wants.popleft()
        self._last = status.time_s, self._choose(status, delay_s)
        self._wants.append(self._last)
        return self._last[1]

    def _choose(self, status: Status, delay_s: float) -> str | None:
        error_rad = self._foresee(delay_s)
        turn = "left" if error_rad > 0 else "right"
        step_rad = radians(self._config.turn_deg)
        off_course = abs(error_rad) > (step_rad if turn == self._last[1] else _OFF_COURSE_RAD)
        speed = self._speed_change(status.plan.state, delay_s)
        if status.reason and status.plan.state != Speed.STOPPED:  # held by the gate
            return turn
        # Braking comes before steering, since a slow turn is twice as tight. And half a change of
        # speed is worth nothing, so one that is begun is seen through.
        if speed == "slower" or (speed == self._last[1] == "faster" and abs(error_rad) < _LOST_RAD):
            return speed
        return turn if off_course else speed

    def _foresee(self, delay_s: float) -> float:
        """The aim's bearing, as it will be when a turn imagined now takes hold."""
        sides = [_SIDES.get(want or "", 0) for _, want in self._wants]
        commands = sum(sides) / max(1, len(sides)) * delay_s / COMMAND_S
        coming_rad = _HEARD * commands * radians(self._config.turn_deg)
        coming_rad += self._world.turn_rad_s * _RUNS_ON_DELAYS * delay_s
        ahead_m, pose = self._world.speed_m_s * delay_s, self._world.pose
        aim = self._mission.aim(ahead_m)
        then = ahead(pose, min(_STEERING_DELAYS * ahead_m, pose.distance_to(aim) / 2))
        return wrapped(then.bearing_to(aim) - coming_rad)

    def _speed_change(self, state: str, delay_s: float) -> str | None:
        braking_m = _BRAKING_M + self._config.high_speed_m_s * _SLOWER_DELAYS * delay_s
        spare_m = self._mission.free_run_m() - braking_m
        if state == Speed.HIGH:
            return "slower" if spare_m < 0 else None
        return "faster" if state == Speed.STOPPED or spare_m > 0 else None
