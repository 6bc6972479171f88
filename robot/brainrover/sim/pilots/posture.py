"""Driving by postures. The wearer starts each command early, by the time that commands take."""

from math import pi

from brainrover.control.posture import Posture
from brainrover.sim.missions import Mission
from brainrover.sim.pilots.chart import Chart, ahead
from brainrover.status import Status


class PosturePilot:
    def __init__(self, mission: Mission) -> None:
        self._world, self._chart = mission.rig.world, Chart(mission)
        self._posture = mission.rig.config.posture

    def want(self, status: Status, delay_s: float) -> str | None:
        pose = self._world.pose
        bearing_rad = pose.bearing_to(self._chart.way(*pose[:2])[0])
        match status.plan.state:
            case Posture.STOPPED:
                return "right" if abs(bearing_rad) < 0.5 else "left"
            case Posture.CHOOSING:
                return "left" if bearing_rad > 0 else "right"
            case Posture.FORWARD:
                then = ahead(pose, delay_s * self._posture.speed_m_s)
                return "left" if abs(then.bearing_to(self._chart.way(*then[:2])[0])) > 1 else None
        to_go_rad = bearing_rad if status.plan.state == Posture.LEFT else -bearing_rad
        return "right" if -pi / 4 < to_go_rad < 0.03 + delay_s * self._posture.turn_rad_s else None


def create(mission: Mission) -> PosturePilot:
    return PosturePilot(mission)
