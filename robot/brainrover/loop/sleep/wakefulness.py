"""Whether the robot is awake, asleep or being woken, for every paradigm and controller."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import StrEnum
from math import ceil, inf

from brainrover.config.sleep import SleepConfig
from brainrover.core.messages import Decision, Intent, Motion, Sound
from brainrover.core.states import StateMachine
from brainrover.loop.challenges import Challenge
from brainrover.loop.cues import Cues
from brainrover.loop.events import Listener
from brainrover.loop.sleep.allowance import Allowance
from brainrover.loop.sleep.dozing import Dozing, Holding
from brainrover.loop.status import SleepStatus
from brainrover.loop.stream import Stream
from brainrover.plugins.controller import Plan


class State(StrEnum):
    AWAKE = "awake"
    ASLEEP = "asleep"
    WAKING = "waking"  # the cues are under way


TRANSITIONS = {
    State.AWAKE: {"sleep": State.ASLEEP},
    State.ASLEEP: {"call": State.WAKING, "wake": State.AWAKE},
    State.WAKING: {"wake": State.AWAKE, "sleep": State.ASLEEP},
}

_WHY = {
    "idle": "No command came for a while.",
    "dozing": "The wearer seems to be dozing. When you drive, let go as soon as you hear the tone.",
    "far": "It has gone a long way, and checks that the wearer is still driving.",
    "unfamiliar": "The signal does not match the calibration, so only the cues can wake it.",
    "dropout": "The radio dropped out. The waking cues will arm it again.",
}
_LETTING_GO_S = 1.5  # the answer to the last cue must not become a command
_GETTING_READY_S = 3.0  # for a wearer who did not call for the cues
_AT_A_JUNCTION = 1.5  # times the usual wait, so that each way can be offered twice
_REMIND_S = 5.0
_WHEEL_M_A_RAD = 0.1  # so that turning on the spot counts as travel too


class Wakefulness:
    """Asleep, any command is only a call for the cues. Answering them wakes the robot."""

    def __init__(
        self,
        config: SleepConfig,
        cues: Cues,
        stream: Stream,
        tell: Listener,
        halt: Callable[[float], None],
    ) -> None:
        """`halt` is called at each change of state, to end all that was under way."""
        self._config, self._cues, self._stream = config, cues, stream
        self._tell, self._halt = tell, halt
        self._machine, self._allowance = StateMachine(TRANSITIONS), Allowance()
        self._challenge: Challenge | None = None
        self._dozing, self._holding, self._why = Dozing(), Holding(), ""
        self._cue: str | None = None
        self._known = False  # this wearer has passed the cues since the robot last slept or stopped
        self.untried = True  # since it was armed, it has been neither driven nor woken
        self._travel_m = self._time_s = 0.0
        self._active_s = self._deaf_until_s = self._reminded_s = -inf

    @property
    def awake(self) -> bool:
        return self._machine.state is State.AWAKE

    @property
    def waking(self) -> bool:
        return self._machine.state is State.WAKING

    def forget(self) -> None:
        """The robot was stopped, and whoever arms it next may be someone else."""
        self._machine.on("wake")
        self._challenge, self._cue, self._known = None, None, False
        self.untried = True

    def wake(self, now_s: float) -> None:
        """Someone did something deliberate. It does not vouch for an unfamiliar signal."""
        if not self._doubts():
            self._become_awake(now_s)
            return
        if self.awake:
            self.sleep("unfamiliar", now_s)
        self._why = "unfamiliar"
        self._call(now_s, by_wearer=False)

    def sleep(self, why: str, now_s: float) -> None:
        self._machine.on("sleep")
        self._why, self._challenge, self._cue, self._known = why, None, None, False
        self._halt(now_s)
        self._stream.mark(f"asleep/{why}", now_s)
        self._tell(Sound.ASLEEP)
        self._reminded_s = now_s

    def hear(self, decision: Decision, now_s: float) -> bool:
        """Whether the decision's command may go on to the controller. A stop always may."""
        if decision.command == "stop":
            if self.waking:
                self._fail(now_s)
            return True
        held = self._holding.hear(decision) and not self._stream.poor_signal
        if self.awake:
            if self._dozing.hear(decision):
                self.sleep("dozing", now_s)
            return self.awake and now_s >= self._deaf_until_s
        if self._challenge:
            if not self._stream.poor_signal:
                self._challenge.hear(decision, now_s)
        elif decision.command or held:
            self._call(now_s, by_wearer=True)
        return False

    def vet(self, plan: Plan, intents: Sequence[Intent], now_s: float) -> Plan:
        """The controller's plan if the robot stays awake, or else one that is still and silent."""
        if self.awake:
            self._watch(plan, intents, now_s)
        if self.awake:
            return plan
        still = Plan(self._machine.state, waiting=True, by_switch=plan.by_switch)
        return replace(still, finished=plan.finished, failed=plan.failed)

    def _watch(self, plan: Plan, intents: Sequence[Intent], now_s: float) -> None:
        commanded = any(intent.command != "stop" for intent in intents)
        obeyed = commanded and Sound.REJECTED not in plan.sounds
        self.untried &= not obeyed
        if obeyed or plan.motion.moving or not plan.waiting:
            self._active_s = now_s
        answering = self._cues.on_request and self._cues.listening
        patience_s = self._config.after_s * (_AT_A_JUNCTION if len(plan.choices) > 1 else 1)
        if self._doubts():
            self.sleep("unfamiliar", now_s)
        elif self._travel_m >= self._config.max_travel_m:
            self.sleep("far", now_s)
        elif now_s - self._active_s >= patience_s and not answering:
            self.sleep("idle", now_s)

    def count_travel(self, allowed: Motion, now_s: float) -> None:
        """By what the motors were told, so that a dead encoder cannot lift the limit."""
        passed_s, self._time_s = now_s - self._time_s, now_s
        speed_m_s = max(abs(allowed.speed_m_s), _WHEEL_M_A_RAD * abs(allowed.turn_rad_s))
        self._travel_m += speed_m_s * passed_s

    def give_cues(self, now_s: float) -> None:
        """Called every tick while it is not awake."""
        if challenge := self._challenge:
            passed = challenge.update(now_s)
            if passed:
                self._known, self._deaf_until_s = True, now_s + _LETTING_GO_S
                self._become_awake(now_s)
                return
            if passed is False:
                self._fail(now_s)
            elif challenge.cue != self._cue:
                self._cue = challenge.cue
                if self._cue:
                    self._cues.show(self._cue, now_s)
        self._cues.update(now_s, not self.waking or self._cue is not None)
        self._cues.expect(now_s, self._cues.answers if self.waking else ())

    def status(self, now_s: float) -> SleepStatus:
        state, wait_s = self._machine.state, self._allowance.wait_s(now_s)
        if self.awake:
            return SleepStatus(state)
        if self._challenge:
            prompt, progress = self._cues.prompt(self._cue), self._challenge.progress
            return SleepStatus(state, _WHY[self._why], prompt, self._cue, progress)
        prompt = f"Asleep. {self._cues.call_prompt}"
        if wait_s:
            prompt = f"Asleep. The cues were not answered. Try again in {ceil(wait_s)} s."
        return SleepStatus(state, _WHY[self._why], prompt, wait_s=wait_s)

    def _doubts(self) -> bool:
        doubtful = self._cues.checks_head and self._stream.pipeline.quality.doubtful
        return bool(self._stream.unfamiliar or doubtful) and not self._known

    def _become_awake(self, now_s: float) -> None:
        self._active_s, self._travel_m = now_s, 0.0
        self._dozing.forgive()
        self._challenge, self._cue = None, None
        self._allowance.refill()
        if self._machine.on("wake"):
            self.untried = False
            self._halt(now_s)
            self._stream.mark("awake", now_s)
            self._tell(Sound.AWAKE)

    def _call(self, now_s: float, by_wearer: bool) -> None:
        if self._allowance.wait_s(now_s):
            if now_s - self._reminded_s >= _REMIND_S:
                self._reminded_s = now_s
                self._tell(Sound.ASLEEP)
        elif self._machine.on("call"):
            self._halt(now_s)
            start_s = now_s if by_wearer else now_s + _GETTING_READY_S
            self._challenge = self._cues.challenge(self._allowance.offer(now_s), start_s)
            self._allowance.spend(self._challenge.chance, now_s)
            if by_wearer and self._cues.cue_of_call:
                self._cue = self._cues.cue_of_call
            elif not self._challenge.cue:
                self._tell(Sound.GET_READY)

    def _fail(self, now_s: float) -> None:
        self._allowance.fail(now_s)
        self.sleep(self._why, now_s)
