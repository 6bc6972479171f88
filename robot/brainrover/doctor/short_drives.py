"""Short test drives, through the robot's own loop, so that its gate and its button stop them."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from typing import Self

from brainrover.config.motors import MotorsConfig
from brainrover.core.devices import Devices, SourceStatus
from brainrover.core.errors import BrainroverError
from brainrover.core.messages import SIDES, Echo, Motion, Odometry, Ping, Side, Sound
from brainrover.doctor.workbench import Workbench
from brainrover.loop import requests as ask
from brainrover.robot import Robot

LONGEST_DRIVE_S = 8.0
_CONNECT_S = 6.0
_SETTLE_S = 0.6


class DriveStopped(BrainroverError):
    """The gate or the button ended a test drive."""


class ShortDrives:
    """Drives with trial settings. On a stand the sonars are left out: what they see never nears."""

    def __init__(self, bench: Workbench, motors: MotorsConfig, raised: bool) -> None:
        self._bench, parts = bench, bench.parts
        config = bench.config.model_copy(update={"motors": motors})
        with ExitStack() as opened:
            keep = opened.enter_context
            sonars = _OnStand(bench) if raised else keep(closing(parts.sonars(config)))
            button = keep(closing(parts.button(config)))
            link = keep(closing(parts.motors(config)))
            devices = Devices(_Absent(), link, sonars, button, _Absent())
            self._robot = Robot(config, devices, parts.clock, None)
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def drive(self, motion: Motion, seconds: float) -> Odometry:
        """Returns how far the robot believes that it went."""
        robot = self._robot
        for elapsed_s in self._bench.ticks(_CONNECT_S):
            robot.tick()
            if robot.status.link.ready and elapsed_s >= _SETTLE_S:
                break
        start = robot.status.link.odometry
        robot.submit(ask.Presence())
        arming = robot.submit(ask.ArmRobot("manual"))
        robot.tick()
        try:
            if refusal := arming.exception():
                raise DriveStopped(str(refusal))
            for _ in self._bench.ticks(min(seconds, LONGEST_DRIVE_S)):
                robot.submit(ask.Presence())
                robot.submit(ask.Hold(motion))
                robot.tick()
                if not robot.status.motion.moving:
                    raise DriveStopped(robot.status.reason)
        finally:
            robot.submit(ask.Stop())
            for _ in self._bench.ticks(_SETTLE_S):
                robot.tick()
        end = robot.status.link.odometry
        return Odometry(end.distance_m - start.distance_m, end.heading_rad - start.heading_rad)


class _OnStand:
    def __init__(self, bench: Workbench) -> None:
        self._clock = bench.parts.clock

    def read(self) -> Mapping[Side, Ping]:
        return dict.fromkeys(SIDES, Ping(Echo.FAR, None, self._clock()))

    def close(self) -> None:
        pass


class _Absent:
    """No EEG and no sounds: a test drive needs neither."""

    channels, rate_hz = ("none",), 200.0

    def read(self) -> None:
        return None

    def wait(self, after_s: float, seconds: float) -> None:
        pass

    def status(self) -> SourceStatus:
        return SourceStatus("searching")

    def measure_impedance(self, on: bool) -> None:
        pass

    def play(self, sound: Sound) -> None:
        pass

    def close(self) -> None:
        pass
