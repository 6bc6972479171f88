"""From the wearer's decisions, or the console's requests, to the controller's plan."""

from collections.abc import Mapping, Sequence
from math import inf

from brainrover.config.sleep import SleepConfig
from brainrover.core.errors import InputError
from brainrover.core.messages import STILL, Decision, Intent, Motion, Sound
from brainrover.eeg.clench import CLENCH
from brainrover.loop.cues import Cues
from brainrover.loop.events import Listener
from brainrover.loop.requests import Mode
from brainrover.loop.sensing import Sensing
from brainrover.loop.sleep.wakefulness import Wakefulness
from brainrover.loop.stream import Stream
from brainrover.loop.taking_back import Closures
from brainrover.plugins.controller import Controller, Plan

STOPPED = Plan("stopped")
_HOLD_S = 0.3  # a page repeats a held key every 0.1 s
_ON_ITS_WAY_S = 4.0  # what a self-paced command commonly takes
_BUTTON_LEAD_S = 1.0
_SWITCH_LEAD_S = 3.0  # time to open the eyes, and for alpha to fade, before the first bit


class Driving:
    def __init__(
        self, controller: Controller, cues: Cues, stream: Stream, sleep: SleepConfig, tell: Listener
    ) -> None:
        self.controller, self.cues, self._tell = controller, cues, tell
        self.sleep = Wakefulness(sleep, cues, stream, tell, self._halt)
        self.evidence: Mapping[str, float] = {}
        self.mode: Mode = "eeg"
        self.takes_switch = False  # the controller is one for a single switch
        self.plan = STOPPED
        self.halted_s = -inf  # when the gate last held the robot on the move
        self._intents: list[Intent] = []
        self._closures = Closures()
        self._held, self._held_s = STILL, -inf

    def reset(self, now_s: float) -> None:
        """Forget all that was under way, so that nothing from before a stop moves the robot."""
        self.plan, self._held = STOPPED, STILL
        self._halt(now_s)

    def _halt(self, now_s: float) -> None:
        self.evidence, self._intents, self._closures = {}, [], Closures()
        self.controller.halt()
        self.cues.cancel(now_s)

    @property
    def can_start_frame(self) -> bool:
        cues, waiting = self.cues, self.plan.waiting and not self.plan.by_switch
        return self.mode == "eeg" and cues.on_request and waiting and not cues.listening

    @property
    def heeds_tap(self) -> bool:
        """A tap of the button is a request to wake or to start a frame, and not a stop."""
        return self.can_start_frame or (self.mode == "eeg" and not self.sleep.awake)

    def tap(self, now_s: float) -> None:
        """The button, or the API's `frame`. It is deliberate, so it wakes the robot."""
        was_awake = self.sleep.awake
        if self.heeds_tap:
            self.sleep.wake(now_s)
        if self.sleep.awake and (was_awake or self.can_start_frame):
            self.start_frame(now_s)

    def start_frame(self, now_s: float, lead_s: float = _BUTTON_LEAD_S) -> None:
        if not self.can_start_frame:
            raise InputError(
                "A code frame needs a model for codes, and the robot armed and waiting."
            )
        self.cues.start(now_s, lead_s)

    def command(self, command: str, now_s: float) -> None:
        if command not in self.controller.commands:
            known = ", ".join(self.controller.commands)
            raise InputError(f"This controller has no command {command!r}. Use one of {known}.")
        self._intend(command, now_s)

    def hold(self, motion: Motion, now_s: float) -> None:
        self._held, self._held_s = motion, now_s

    def step(self, decisions: Sequence[Decision], sensing: Sensing, arm_ready: bool) -> Plan:
        now_s = sensing.time_s
        if self.mode == "manual":
            self.plan = Plan("manual", self._held if now_s - self._held_s <= _HOLD_S else STILL)
            return self.plan
        if self.mode == "eeg":
            self.listen(decisions, now_s)
        intents, self._intents = self._intents, []
        evidence = max(self.evidence.values(), default=0.0)
        senses = sensing.senses(arm_ready, self.mode == "eeg", self.cues.listening, evidence)
        self.plan = self.controller.step(intents, senses)
        if self.mode == "eeg":
            self.plan = self.sleep.vet(self.plan, intents, now_s)
        if self.plan.motion.moving:
            self._closures.moving(now_s)
        for sound in self.plan.sounds:
            self._tell(sound)
        if self.mode == "eeg" and self.sleep.awake:
            self.cues.update(now_s, self.plan.waiting)
            guarded = self.sleep.untried and self.plan.waiting and not self.plan.choices
            self.cues.guard(now_s, guarded)
            self.cues.expect(now_s, () if guarded else self.plan.expects)
        return self.plan

    def listen(self, decisions: Sequence[Decision], now_s: float) -> None:
        for decision in decisions:
            self._heed(decision, now_s)
        if not self.sleep.awake:
            self.sleep.give_cues(now_s)

    def _heed(self, decision: Decision, now_s: float) -> None:
        command, self.evidence = decision.command, {**self.evidence, **decision.evidence}
        if decision.reason == CLENCH:
            self._halt(now_s)  # which any controller obeys, whatever its commands
            self._tell(Intent("stop", now_s))
            self._tell(Sound.ACCEPTED)
            return
        if decision.closes:
            if not self.cues.listening:
                return  # its cue was cancelled
            self.cues.end(now_s)
            self._closures.answered(command if self.sleep.awake else None, now_s)
            if command is None and self.cues.on_request:
                self._tell(Sound.REJECTED)
        elif self.takes_switch and decision.began_t is not None and not command:
            self._tell(Sound.REJECTED)  # it was withheld, and the wearer's eyes are still shut
        if self.sleep.hear(decision, now_s):
            undated = decision.began_t is None and not decision.closes
            if command and undated and now_s - self.halted_s < _ON_ITS_WAY_S:
                command = "stop"  # it was meant for a moving robot, and would now set it off
            self._obey(command, now_s, decision.began_s(now_s))

    def press_switch(self, now_s: float) -> None:
        """A key does what a closure does. It is deliberate, so it wakes the robot too."""
        if self.mode == "eeg":
            self.sleep.wake(now_s)
        if self.mode == "key" or (self.mode == "eeg" and self.sleep.awake):
            self._obey("switch", now_s)

    def _obey(self, command: str | None, now_s: float, began_s: float | None = None) -> None:
        as_it_is = self.plan.choices or self.plan.by_switch or self.takes_switch
        if command == "switch" and not as_it_is:
            command = self._between_frames(began_s or now_s, now_s)
        if command:
            self._intend(command, now_s, began_s)

    def _between_frames(self, began_s: float, now_s: float) -> str | None:
        """The switch takes a command back, stops a move, or starts a frame."""
        meaning = self._closures.meaning(began_s)
        if meaning == "undo" and meaning in self.controller.commands:
            return meaning
        if not self.plan.waiting:
            return "stop"
        if meaning == "frame" and self.can_start_frame:
            self.start_frame(now_s, _SWITCH_LEAD_S)
        elif self.can_start_frame:
            self._tell(Sound.REJECTED)  # so that the wearer knows to open their eyes
        return None

    def _intend(self, command: str, now_s: float, began_s: float | None = None) -> None:
        self._intents.append(Intent(command, now_s, began_s))
        self._tell(self._intents[-1])
