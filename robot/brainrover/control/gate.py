"""The safety gate. All motion passes here, and none passes unless the gate is armed.

A fault disarms it until someone arms it again. A hold ends the move under way, because the robot
cannot see or cannot hear its wearer. A block only refuses the motion that is asked for.
"""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from math import isfinite

from brainrover.config.safety import SafetyConfig
from brainrover.control.ranging import Clearance
from brainrover.control.surroundings import Surroundings
from brainrover.errors import InputError
from brainrover.messages import STILL, Link, Motion, Side

_TICK_S = 0.06  # the longest tick
_AGE_SHARE = 0.78  # of max_age_s; the rest is for a tick and the sketch's 85 ms ramp to a stop
_PAUSE_S = 0.25  # between ticks; by then the sketch has cut the motors
PAGE_AGE_S = 1.0  # a page reports five times a second, over Wi-Fi that may stall
_REACTION_S = 0.25  # a tick, the serial line, and the motors' lag
_BRAKING_M_S2 = 1.0  # small geared motors do better than this, even on a smooth floor
_BERTH_M = 0.02  # for the error of odometry since an echo was heard


@dataclass(frozen=True, slots=True)
class Inputs:
    time_s: float
    eeg_time_s: float  # of the last sample that arrived
    link: Link
    clear: Mapping[Side, Clearance]
    page_time_s: float  # when the driver's page last reported
    poor_signal: str = ""
    eeg_lossy: bool = False  # samples have been going missing for seconds


@dataclass(frozen=True, slots=True)
class _Watch:
    """What was working at arming, and so must go on working."""

    eeg: bool
    page: bool
    sonars: set[Side]  # and those that have answered since
    link_resets: int
    by_eeg: bool


class Gate:
    def __init__(self, limits: SafetyConfig) -> None:
        self._limits = limits
        self._watch: _Watch | None = None
        self._surroundings = Surroundings(limits.body_radius_m)
        self._presumed: Surroundings | None = None  # as they lie if some travel went uncounted
        self._reversed_m = [0.0, 0.0, 0.0]  # by order, as counted and as presumed: encoders can die
        self._last: tuple[Inputs, Motion] | None = None
        self.reason = "Not armed yet."
        self.fault = False
        self.held = False

    @property
    def armed(self) -> bool:
        return self._watch is not None

    def is_fresh(self, time_s: float, inputs: Inputs) -> bool:
        """A time from the future is no better than an old one, and nor is NaN."""
        return -_TICK_S <= inputs.time_s - time_s <= self._limits.max_age_s * _AGE_SHARE

    def is_late(self, now_s: float) -> bool:
        """Whether this tick comes so long after the last that it will end in a fault."""
        return self._last is not None and now_s - self._last[0].time_s > _PAUSE_S

    def arm(self, inputs: Inputs, by_eeg: bool, needs_page: bool) -> None:
        """Arm, or raise InputError with the reason not to."""
        watch = _Watch(
            eeg=by_eeg or self.is_fresh(inputs.eeg_time_s, inputs),
            page=needs_page,
            sonars=set(self._answering(inputs)),
            link_resets=inputs.link.resets,
            by_eeg=by_eeg,
        )
        if trouble := self._find_fault(watch, inputs):
            raise InputError(trouble)
        self._watch, self.reason, self.fault = watch, "", False

    def disarm(self, reason: str, fault: bool = False) -> None:
        """A standing fault keeps its reason, whatever else stops the robot afterwards."""
        if self.armed or not self.fault:
            self.reason, self.fault = reason, fault
        self._watch = None

    def permit(self, wanted: Motion, inputs: Inputs) -> Motion:
        """The motion that may go to the motors. When it is STILL, `reason` says why."""
        self._count_reversing(inputs)
        answering = self._answering(inputs)
        self._remember(answering, inputs)
        allowed, self.held = STILL, False
        if self._watch and (trouble := self._find_fault(self._watch, inputs)):
            self.disarm(trouble, fault=True)
        if self._watch:
            self._watch.sonars.update(answering)
            motion = self._within_limits(wanted)
            hold = self._find_hold(wanted, self._watch, inputs)
            self.reason, self.held = hold or self._find_block(motion, inputs), bool(hold)
            allowed = STILL if self.reason else motion
        self._last = inputs, allowed
        return allowed

    def _answering(self, inputs: Inputs) -> dict[Side, Clearance]:
        return {s: c for s, c in inputs.clear.items() if self.is_fresh(c.time_s, inputs)}

    def _remember(self, answering: Mapping[Side, Clearance], inputs: Inputs) -> None:
        if presumed := inputs.link.presumed:
            self._presumed = self._presumed or deepcopy(self._surroundings)
            self._presumed.update(inputs.time_s, answering, presumed)
        self._surroundings.update(inputs.time_s, answering, inputs.link.odometry)

    def _find_fault(self, watch: _Watch, inputs: Inputs) -> str:
        link = inputs.link
        if self._last and self.is_late(inputs.time_s):
            paused_s = inputs.time_s - self._last[0].time_s
            return f"The program was held up for {paused_s:.1f} s. See what else the Pi is running."
        if not self.is_fresh(link.time_s, inputs):
            return f"The motor board is not answering. {link.detail or 'Check its USB cable.'}"
        if not link.ready or link.resets != watch.link_resets:
            return f"The motor link broke off. {link.detail or 'Check its cable and power.'}"
        if watch.eeg and not self.is_fresh(inputs.eeg_time_s, inputs):
            return "No EEG is arriving. Check that the board is on, charged and near the robot."
        if watch.by_eeg and inputs.eeg_lossy:
            return "Too much of the EEG is being lost. Bring the board nearer, or charge it."
        if watch.page and inputs.time_s - inputs.page_time_s > PAGE_AGE_S:
            return "The driver's page is closed or hidden. Open the console, and keep it in view."
        for side, clear in inputs.clear.items():
            if side in watch.sonars and not self.is_fresh(clear.time_s, inputs):
                return _silent(side)
        return ""

    def _within_limits(self, wanted: Motion) -> Motion:
        limits = self._limits
        return Motion(
            min(max(wanted.speed_m_s, -limits.max_reverse_m_s), limits.max_speed_m_s),
            min(max(wanted.turn_rad_s, -limits.max_turn_rad_s), limits.max_turn_rad_s),
        )

    def _find_hold(self, motion: Motion, watch: _Watch, inputs: Inputs) -> str:
        """A standing robot is held as well, so that the reason stays in view."""
        if watch.by_eeg and inputs.poor_signal:
            return inputs.poor_signal  # the wearer could not stop it
        if not (isfinite(motion.speed_m_s) and isfinite(motion.turn_rad_s)):
            return "It was asked for a speed that is no number. Please report this."
        toward: dict[Side, bool] = {
            "front": motion.speed_m_s > 0,
            "left": motion.turn_rad_s > 0,
            "right": motion.turn_rad_s < 0,
        }
        for side, heading_there in toward.items():
            silent = not self.is_fresh(inputs.clear[side].time_s, inputs)
            if silent and (heading_there or not motion.moving):
                return _silent(side)
        return ""

    def _find_block(self, motion: Motion, inputs: Inputs) -> str:
        if motion.speed_m_s > 0:
            return self._find_obstacle(motion, inputs)
        if motion.speed_m_s < 0 and max(self._reversed_m) >= self._reverse_allowance_m():
            return "It has reversed as far as it may with no sensor behind. Turn, and go forward."
        return ""

    def _find_obstacle(self, motion: Motion, inputs: Inputs) -> str:
        speed_m_s = max(motion.speed_m_s, inputs.link.odometry.speed_m_s)
        stopping_m = speed_m_s * _REACTION_S + speed_m_s**2 / (2 * _BRAKING_M_S2)
        if inputs.clear["front"].range_m < stopping_m + self._limits.front_margin_m:
            return "Something is in the way ahead. Turn, or move it."
        for side in ("left", "right"):
            clear = inputs.clear[side]
            if clear.range_m + min(clear.slope, 0.0) * stopping_m < self._limits.side_margin_m:
                return f"It is too close to something on its {side}. Turn away."
        if self._surroundings.free_m(_BERTH_M) < stopping_m:
            return "It might clip something that it saw earlier. Turn away."
        if self._presumed and self._presumed.free_m(_BERTH_M) < stopping_m:
            return "It has lost count of a wheel's travel, and might clip something. Turn away."
        return ""

    def _reverse_allowance_m(self) -> float:
        return self._limits.max_reverse_m - self._limits.max_reverse_m_s * _REACTION_S

    def _count_reversing(self, inputs: Inputs) -> None:
        """Going forward pays it back."""
        if self._last is None:
            return
        before, motion = self._last
        ordered_m = motion.speed_m_s * min(inputs.time_s - before.time_s, _PAUSE_S)
        was, now = before.link, inputs.link
        ahead_m = (
            ordered_m,
            now.odometry.distance_m - was.odometry.distance_m,
            (now.presumed or now.odometry).distance_m - (was.presumed or was.odometry).distance_m,
        )
        tallies = zip(self._reversed_m, ahead_m, strict=True)
        self._reversed_m = [max(0.0, back_m - step_m) for back_m, step_m in tallies]


def _silent(side: Side) -> str:
    return f"The {side} sonar is not answering. Check its four wires."
