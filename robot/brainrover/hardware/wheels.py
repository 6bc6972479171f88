"""From a motion to each wheel's duty, and from telemetry back to odometry."""

from collections.abc import Iterable
from math import copysign, exp

from brainrover.config.motors import MotorsConfig
from brainrover.core.messages import Motion, Odometry
from brainrover.core.physics import COAST_S
from brainrover.hardware.wire import FULL_DUTY, Telemetry

# The speed loop allows for a geared motor's lag, and rests while the sketch's ramp is far from its
# target, or it would take every start for a slow motor and overshoot.
_RAMPING_DUTY = 16
_GAIN_PER_S = 2.5
# The most that the loop may add, so that a dead encoder cannot run the robot away.
_MOST_SHARE, _MOST_EXTRA_M_S = 0.25, 0.04
_SMOOTH_S = 0.1  # coarse encoders give a tick or none in each frame
_STALL_M, _STALL_TICKS = 0.15, 8
_DOUBT_M, _DOUBT_TICKS = 0.01, 3  # from this much travel with no tick, the encoder may be dead
_GAP_S, _SLOWEST_M_S = 0.1, 0.03  # frames were lost; a slower wheel says little of the other
_MOST_AHEAD_S = 0.1
_HALF_FRAME_S = 0.02
_TIMEOUT_S = 0.25  # in a longer gap between frames the motors were off


class _Wheel:
    def __init__(self, config: MotorsConfig, flip: bool, boost: float) -> None:
        self._sign = -1 if flip else 1
        self._least = config.min_duty * FULL_DUTY
        self._duty_per_m_s = boost * (FULL_DUTY - self._least) / config.top_speed_m_s
        self._ticks_per_m = config.encoder_ticks_per_m
        self._asked = 0
        self.distance_m = self.speed_m_s = 0.0
        self._wanted_m_s = self._expected_m_s = self._behind_m = self._silent_m = 0.0
        self.uncounted_m = 0.0  # what it has travelled besides, unless it stood whenever in doubt
        self._modelled_m_s = self._unticked_m = 0.0
        self._doubted = False

    def duty(self, speed_m_s: float) -> int:
        if speed_m_s * self._wanted_m_s <= 0:
            self._behind_m = 0.0
        self._wanted_m_s, self._asked = speed_m_s, 0
        if abs(speed_m_s) >= 1e-3:
            size = abs(speed_m_s + _GAIN_PER_S * self._behind_m)
            duty = min(FULL_DUTY, round(self._least + size * self._duty_per_m_s))
            self._asked = self._sign * (duty if speed_m_s > 0 else -duty)
        return self._asked

    def measure(self, duty: int, ticks: int, dt_s: float) -> None:
        """Take in `dt_s` of travel, which had `ticks` and ended at `duty`."""
        size = max(0.0, abs(duty) - self._least) / self._duty_per_m_s
        driven_m_s = copysign(size, self._sign * duty) if size else 0.0
        if not self._ticks_per_m:
            ended_m_s = driven_m_s if dt_s < _TIMEOUT_S else self.speed_m_s
            self.distance_m += (self.speed_m_s + ended_m_s) / 2 * min(dt_s, _TIMEOUT_S)
            self.speed_m_s = driven_m_s
            return
        self._doubt_encoder(driven_m_s, ticks, dt_s)
        moved_m = self._sign * ticks / self._ticks_per_m
        self.distance_m += moved_m
        self.speed_m_s += (moved_m - self.speed_m_s * dt_s) / (_SMOOTH_S + dt_s)
        if not duty and not ticks and abs(self.speed_m_s) < 0.01:
            self.speed_m_s = 0.0
        wanted = self._wanted_m_s
        self._expected_m_s += (wanted - self._expected_m_s) * dt_s / (COAST_S + dt_s)
        urged_m_s = min(abs(wanted), abs(driven_m_s))  # a start may be over before the ramp is
        self._silent_m = 0.0 if ticks else self._silent_m + urged_m_s * dt_s
        if abs(self._asked - duty) > _RAMPING_DUTY:
            return
        # The integral of the error in speed is a distance, which coarse ticks measure well.
        ahead, behind = 0.6 * abs(wanted), _MOST_SHARE * abs(wanted) + _MOST_EXTRA_M_S
        low, high = (-ahead, behind) if wanted > 0 else (-behind, ahead)
        error_m = self._behind_m + self._expected_m_s * dt_s - moved_m
        self._behind_m = min(max(error_m, low / _GAIN_PER_S), high / _GAIN_PER_S)

    def _doubt_encoder(self, driven_m_s: float, ticks: int, dt_s: float) -> None:
        """Nothing tells a jammed wheel from a dead encoder, so keep count for both."""
        change_m_s = (driven_m_s - self._modelled_m_s) * (1 - exp(-dt_s / COAST_S))
        self._modelled_m_s += change_m_s
        if ticks:
            self._unticked_m, self._doubted = 0.0, False
            return
        self._unticked_m += driven_m_s * dt_s - change_m_s * COAST_S
        if self._doubted or abs(self._unticked_m) > max(_DOUBT_M, _DOUBT_TICKS / self._ticks_per_m):
            self.uncounted_m += self._unticked_m
            self._unticked_m, self._doubted = 0.0, True

    @property
    def progress(self) -> tuple[float, float]:
        """The speed that its duty should give, and all the travel that is counted or doubted."""
        return self._modelled_m_s, self.distance_m + self.uncounted_m + self._unticked_m

    @property
    def presumed_m_s(self) -> float:
        return self._modelled_m_s if self._doubted else self.speed_m_s

    @property
    def stalled(self) -> bool:
        return self._silent_m > _STALL_M and self._silent_m * self._ticks_per_m > _STALL_TICKS

    def lose_count(self, maybe_on_s: float) -> None:
        """It coasts to a stop unseen, and before that it may be driven for `maybe_on_s`."""
        # An estimate from duty has no lag, so it is as far on already as coasting will take it.
        unseen_s = _HALF_FRAME_S + (COAST_S if self._ticks_per_m else 0.0)
        self.distance_m += self.speed_m_s * unseen_s
        self.uncounted_m += (self.presumed_m_s - self.speed_m_s) * unseen_s
        reached_m_s = max(self.presumed_m_s, self._wanted_m_s, key=abs)
        self.uncounted_m += (self.presumed_m_s + reached_m_s) / 2 * maybe_on_s
        self._modelled_m_s = self.speed_m_s = 0.0

    def rest(self) -> None:
        self.speed_m_s = 0.0
        self._wanted_m_s = self._expected_m_s = self._behind_m = self._silent_m = 0.0


class Wheels:
    def __init__(self, config: MotorsConfig) -> None:
        self._left = _Wheel(config, config.flip_left, 1 + config.trim)
        self._right = _Wheel(config, config.flip_right, 1 - config.trim)
        self._base_m = config.wheel_base_m * config.turn_scale
        self._top_m_s = config.top_speed_m_s / (1 + abs(config.trim))
        self._has_encoders = bool(config.encoder_ticks_per_m)
        self._last: Telemetry | None = None

    def duties(self, motion: Motion) -> tuple[int, int]:
        """What is too fast is slowed as a whole, so that a curve keeps its shape."""
        speed, spread = motion.speed_m_s, motion.turn_rad_s * self._base_m / 2
        fastest = abs(speed) + abs(spread)
        scale = self._top_m_s / fastest if fastest > self._top_m_s else 1.0
        return self._left.duty((speed - spread) * scale), self._right.duty((speed + spread) * scale)

    def measure(self, now: Telemetry) -> None:
        last, self._last = self._last, now
        if last is None:
            return
        passed_ms = (now.uptime_ms - last.uptime_ms) & 0xFFFFFFFF
        if passed_ms < 2**31:  # or the sketch has started again, and its counters too
            dt_s, before = passed_ms / 1000, (self._left.progress, self._right.progress)
            self._left.measure(now.left, _wrapped(now.left_ticks - last.left_ticks), dt_s)
            self._right.measure(now.right, _wrapped(now.right_ticks - last.right_ticks), dt_s)
            if self._has_encoders and dt_s > _GAP_S:
                self._doubt_gap(before)

    def _doubt_gap(self, before: Iterable[tuple[float, float]]) -> None:
        """An encoder may have died while frames were lost, so presume that the wheels kept pace."""
        wheels = zip((self._left, self._right), before, strict=True)
        rolling = [
            (wheel, speed_m_s, (wheel.progress[1] - was_m) / speed_m_s)
            for wheel, (speed_m_s, was_m) in wheels
            if abs(speed_m_s) > _SLOWEST_M_S
        ]
        for wheel, speed_m_s, rolled_s in rolling:
            short_m = speed_m_s * (max(other_s for *_, other_s in rolling) - rolled_s)
            if abs(short_m) > _DOUBT_M:
                wheel.uncounted_m += short_m

    def odometry(self, age_s: float) -> Odometry:
        """Carried forward by the age of the telemetry, so that a turn is not ended a frame late."""
        left, right = self._left, self._right
        return self._join(left.distance_m, right.distance_m, left.speed_m_s, right.speed_m_s, age_s)

    def presumed(self, age_s: float) -> Odometry | None:
        """The odometry if the wheels did turn whenever they may have; None if that is the same."""
        left, right = self._left, self._right
        if not (left.uncounted_m or right.uncounted_m):
            return None
        left_m, right_m = left.distance_m + left.uncounted_m, right.distance_m + right.uncounted_m
        return self._join(left_m, right_m, left.presumed_m_s, right.presumed_m_s, age_s)

    def _join(
        self, left_m: float, right_m: float, left_m_s: float, right_m_s: float, age_s: float
    ) -> Odometry:
        ahead_s = min(age_s, _MOST_AHEAD_S)
        speed, turn = (left_m_s + right_m_s) / 2, (right_m_s - left_m_s) / self._base_m
        return Odometry(
            (left_m + right_m) / 2 + speed * ahead_s,
            (right_m - left_m) / self._base_m + turn * ahead_s,
            speed,
            turn,
        )

    @property
    def stalled(self) -> str:
        """The side that is driven but whose encoder is silent, if any."""
        return "left" if self._left.stalled else "right" if self._right.stalled else ""

    def lose_count(self, cut_off: bool) -> None:
        """The sketch's counters are gone: it has restarted, or it is `cut_off` from the Pi.

        Cut off, it either loses its power too, or drives on until its time-out.
        """
        self._last = None
        for wheel in (self._left, self._right):
            wheel.lose_count(_TIMEOUT_S - _HALF_FRAME_S if cut_off else 0.0)

    def rest(self) -> None:
        """The motors are being stopped."""
        self._left.rest()
        self._right.rest()


def _wrapped(ticks: int) -> int:
    return ((ticks + 0x8000) & 0xFFFF) - 0x8000
