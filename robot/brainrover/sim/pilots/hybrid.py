"""Steers toward the mission's aim, allowing for turns that are imagined and yet to come."""

from collections import deque
from math import atan2, radians, sin

from brainrover.control.hybrid import COMMAND_S, Speed
from brainrover.sim.geometry import wrapped
from brainrover.sim.missions import Mission
from brainrover.sim.pilots.chart import ahead
from brainrover.sim.speed_missions import TARGET_RADIUS_M, SpeedMission
from brainrover.status import Status

_OFF_COURSE_RAD = radians(15)
_NEAR_ENOUGH_M = 0.1  # a heading that passes this close to the aim needs no correcting
_LOST_RAD = radians(30)  # at this, steering comes before speeding up
_BESIDE_RAD = radians(70)  # farther round than this, only a slow turn is tight enough
_HEARD = 0.85  # the share of imagined turns that a wearer counts on
# How long a change of speed takes, in a turn's delays: it needs several windows or flashes.
_SLOWER_DELAYS, _FASTER_DELAYS = 2.3, 2.0
_BRAKING_M = 0.08
_SIDES = {"left": 1, "right": -1}


class HybridPilot:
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
        error_rad, distance_m = self._foresee(delay_s)
        turn = "left" if error_rad > 0 else "right"
        step_rad = radians(self._config.turn_deg)
        slack_rad = max(_OFF_COURSE_RAD, atan2(_NEAR_ENOUGH_M, distance_m))
        off_course = abs(error_rad) > (step_rad / 2 if turn == self._last[1] else slack_rad)
        speed = self._speed_change(status.plan.state, delay_s)
        if status.reason and status.plan.state != Speed.STOPPED:  # held by the gate
            return turn
        wide = abs(error_rad) < _BESIDE_RAD and distance_m * abs(sin(error_rad)) > TARGET_RADIUS_M
        if speed == "slower" and wide and distance_m > 2 * TARGET_RADIUS_M:
            return turn  # there is still room to put it right
        # Half a change of speed is worth nothing, so one that is begun is seen through.
        if speed == "slower" or (speed == self._last[1] == "faster" and abs(error_rad) < _LOST_RAD):
            return speed
        return turn if off_course else speed

    def _foresee(self, delay_s: float) -> tuple[float, float]:
        """The aim's bearing and distance, as they will be when a turn imagined now takes hold."""
        sides = [_SIDES.get(want or "", 0) for _, want in self._wants]
        commands = sum(sides) / max(1, len(sides)) * delay_s / COMMAND_S
        coming_rad = _HEARD * commands * radians(self._config.turn_deg)
        ahead_m, pose = self._world.speed_m_s * delay_s, self._world.pose
        aim = self._mission.aim(ahead_m)
        then = ahead(pose, min(ahead_m, pose.distance_to(aim) / 2))
        return wrapped(then.bearing_to(aim) - coming_rad), then.distance_to(aim)

    def _speed_change(self, state: str, delay_s: float) -> str | None:
        config = self._config
        braking_m = _BRAKING_M + config.high_speed_m_s * _SLOWER_DELAYS * delay_s
        spare_m = self._mission.free_run_m() - braking_m
        if state == Speed.HIGH:
            return "slower" if spare_m < 0 else None
        waiting_s = 0.0 if self._last[1] == "faster" else _FASTER_DELAYS * delay_s
        worth_it = spare_m > waiting_s * config.low_speed_m_s
        return "faster" if state == Speed.STOPPED or worth_it else None


def create(mission: Mission) -> HybridPilot:
    assert isinstance(mission, SpeedMission), "only courses with such a mission offer this pilot"
    return HybridPilot(mission)
