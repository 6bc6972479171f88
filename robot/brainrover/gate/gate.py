"""All motion passes here, and none passes unless the gate is armed and no rule objects."""

from brainrover.config.safety import SafetyConfig
from brainrover.core.errors import InputError
from brainrover.core.messages import STILL, Motion, Side
from brainrover.gate.inputs import Armed, Inputs, Situation, is_fresh
from brainrover.gate.ranging import Clearance
from brainrover.gate.rules import PAUSE_S, Reason, first_objection
from brainrover.gate.travel import Travel


class Gate:
    def __init__(self, limits: SafetyConfig, encoders: bool = False) -> None:
        self.limits, self._travel = limits, Travel(limits.body_radius_m, encoders)
        self._armed: Armed | None = None
        self._last: tuple[Inputs, Motion] | None = None
        self._note(Reason("not_armed", "stop", "Not armed yet."))

    @property
    def armed(self) -> bool:
        return self._armed is not None

    def is_late(self, now_s: float) -> bool:
        """Whether this tick comes so long after the last that it will end in a fault."""
        return self._paused_s(now_s) > PAUSE_S

    def arm(self, inputs: Inputs, by_eeg: bool, needs_page: bool) -> None:
        """Arm, or raise InputError with the reason not to."""
        eeg = by_eeg or is_fresh(inputs.time_s - inputs.eeg_time_s, self.limits)
        armed = Armed(by_eeg, eeg, needs_page, set(self._answering(inputs)), inputs.link.resets)
        self._travel.progress.start_afresh()
        why = self._judge(armed, STILL, inputs)[0]
        if why and why.kind == "fault":
            raise InputError(f"{why.cause} {why.remedy}")
        self._armed = armed
        self._note(None)

    def disarm(self, reason: str, fault: bool = False, code: str = "stopped") -> None:
        """A standing fault keeps its reason, whatever else stops the robot afterwards."""
        if self.armed or not self.fault:
            self._note(Reason(code, "fault" if fault else "stop", reason))
        self._armed = None

    def permit(self, wanted: Motion, inputs: Inputs) -> Motion:
        """The motion that may go to the motors. When it is STILL, `why` says why."""
        allowed, answering = STILL, self._answering(inputs)
        if self._last:
            ordered_m = self._last[1].speed_m_s * min(self._paused_s(inputs.time_s), PAUSE_S)
            self._travel.count_reversing(ordered_m, self._last[0].link, inputs.link)
        self._travel.remember(inputs.time_s, answering, inputs.link)
        if self._armed:
            self._armed.sonars.update(answering)
            odometry, ordered = inputs.link.odometry, self._last[1] if self._last else STILL
            self._travel.progress.update(inputs.time_s, answering, odometry, inputs.look, ordered)
            why, motion = self._judge(self._armed, wanted, inputs)
            self._note(why)
            allowed = STILL if why else motion
            self._armed = None if self.fault else self._armed
        self._last = inputs, allowed
        return allowed

    def _judge(self, armed: Armed, wanted: Motion, inputs: Inputs) -> tuple[Reason | None, Motion]:
        limits, paused_s = self.limits, self._paused_s(inputs.time_s)
        motion = Motion(
            min(max(wanted.speed_m_s, -limits.max_reverse_m_s), limits.max_speed_m_s),
            min(max(wanted.turn_rad_s, -limits.max_turn_rad_s), limits.max_turn_rad_s),
        )
        now = Situation(inputs, limits, armed, self._travel, paused_s, wanted, motion)
        return first_objection(now), motion

    def _note(self, why: Reason | None) -> None:
        self.why, self.reason = why, f"{why.cause} {why.remedy}".strip() if why else ""
        self.fault, self.held = (bool(why and why.kind == kind) for kind in ("fault", "hold"))

    def _paused_s(self, now_s: float) -> float:
        return now_s - self._last[0].time_s if self._last else 0.0

    def _answering(self, inputs: Inputs) -> dict[Side, Clearance]:
        now_s = inputs.time_s
        return {s: c for s, c in inputs.clear.items() if is_fresh(now_s - c.time_s, self.limits)}
