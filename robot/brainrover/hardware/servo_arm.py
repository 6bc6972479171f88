"""The arm: two joints and a gripper, eased together from pose to pose."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack

from brainrover.config.pins import ArmConfig
from brainrover.core.clock import Clock
from brainrover.core.devices import ArmPose
from brainrover.core.physics import LATE_TICK_S
from brainrover.hardware.gpio import opening
from brainrover.hardware.servos import Servo

JOINTS = ("shoulder", "elbow", "gripper")


_SETTLE_S = 0.2  # servos report nothing, and trail their pulses
_PARK_S, _PARK_STEPS = 0.8, 40


class ServoArm:
    """It starts in the safe pose, and goes back there on closing so that it starts with no jerk."""

    def __init__(self, config: ArmConfig, clock: Clock, open_servo: Callable[[int], Servo]) -> None:
        self._config, self._clock = config, clock
        self._limits_us = [getattr(config, f"{joint}_limits_us") for joint in JOINTS]
        self.pulses_us: tuple[int, ...] = (*config.safe_us, config.open_us)
        self.park_us = config.safe_us
        self._start_us: tuple[int, ...] = self.pulses_us
        self._goal_us: tuple[int, ...] = self.pulses_us
        self._elapsed_s = self._duration_s = 0.0
        self._called_s = clock()
        self._servos: list[Servo] = []
        self._opened = ExitStack()
        with opening("the arm") as taken:
            taken.push(self._opened)
            for joint, pulse_us in zip(JOINTS, self.pulses_us, strict=True):
                self._servos.append(servo := open_servo(getattr(config, f"{joint}_pin")))
                self._opened.callback(servo.close)
                servo.hold(pulse_us)

    def move(self, pose: ArmPose, grip: bool) -> bool:
        gripper_us = self._config.closed_us if grip else self._config.open_us
        return self.move_to((*getattr(self._config, f"{pose}_us"), gripper_us))

    def move_to(self, pulses_us: Sequence[int]) -> bool:
        """As `move`, to a pulse for each of JOINTS. Each is kept within its limits."""
        now_s = self._clock()
        step_s, self._called_s = min(now_s - self._called_s, LATE_TICK_S), now_s
        goal_us = tuple(
            min(max(pulse, least), most)
            for pulse, (least, most) in zip(pulses_us, self._limits_us, strict=True)
        )
        if goal_us != self._goal_us:
            self._aim(goal_us)
        else:
            self._elapsed_s += step_s
        self._ease(self._elapsed_s / self._duration_s if self._duration_s else 1.0)
        return self._elapsed_s >= self._duration_s + _SETTLE_S

    def close(self) -> None:
        with self._opened:
            self._aim((*self.park_us, self.pulses_us[2]))
            for step in range(_PARK_STEPS if self._duration_s else 0):
                self._ease((step + 1) / _PARK_STEPS)
                time.sleep(_PARK_S / _PARK_STEPS)

    def _aim(self, goal_us: tuple[int, ...]) -> None:
        self._start_us, self._goal_us, self._elapsed_s = self.pulses_us, goal_us, 0.0
        farthest_us = max(abs(a - b) for a, b in zip(self._start_us, goal_us, strict=True))
        self._duration_s = 1.5 * farthest_us / self._config.speed_us_s  # the curve's peak slope

    def _ease(self, progress: float) -> None:
        progress = min(progress, 1.0)
        share = progress * progress * (3 - 2 * progress)
        pulses_us = tuple(
            round(start + (goal - start) * share)
            for start, goal in zip(self._start_us, self._goal_us, strict=True)
        )
        for servo, old_us, new_us in zip(self._servos, self.pulses_us, pulses_us, strict=True):
            if new_us != old_us:
                servo.hold(new_us)
        self.pulses_us = pulses_us
