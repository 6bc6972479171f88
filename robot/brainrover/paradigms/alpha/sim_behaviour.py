"""The simulated wearer's eye closures."""

from collections.abc import Sequence
from math import inf

from brainrover.loop.status import SleepStatus, Status
from brainrover.paradigms.alpha.codes import CODES, SWITCH
from brainrover.sim.behaviour import IDLE, Act, Behaviour

_CLOSURE_S, _REOPEN_S = 4.0, 3.0
_LONGEST_CALL_S, _BETWEEN_CALLS_S = 8.0, 5.0  # the switch is slow to reset after a long closure
_AFTER_FRAME_S = 1.0  # longer still, or the closure might take the command back
_THINK_S, _AWAIT_OFFER_S = 0.5, 1.5


class AlphaBehaviour(Behaviour):
    """A code, begun with the button and timed by the tones; or one closure, for the switch."""

    needs = ("open", "closed")
    roams = None
    _FIRST_GUESS_S = 2.5
    _code: tuple[int, ...] | None = None
    _tapped_s = _opened_s = -inf
    _closed_s: float | None = None
    _offer: str | None = None
    _offered_s = -inf

    def hear(self, command: str, time_s: float) -> None:
        super().hear(command, time_s)
        if self._closed_s is not None:
            self._closed_s, self._opened_s = None, time_s

    def wake(self, sleep: SleepStatus, answers: Sequence[str], status: Status) -> Act:
        """Close the eyes until a tone says to open them, and follow the tones from there."""
        now_s = status.time_s
        if sleep.cue in CODES:
            return self.express(sleep.cue, status)
        closed = sleep.cue == "closed"
        if sleep.state == "asleep" and self._closed_s is None:
            closed = not sleep.wait_s and now_s - self._opened_s >= _BETWEEN_CALLS_S
        elif sleep.state == "asleep" and self._closed_s is not None:
            closed = now_s - self._closed_s < _LONGEST_CALL_S
        if closed != (self._closed_s is not None):
            self._closed_s, self._opened_s = (now_s, self._opened_s) if closed else (None, now_s)
        return Act("closed") if closed else IDLE

    def act(self, want: str | None, status: Status) -> Act:
        now_s, plan = status.time_s, status.plan
        if plan.by_switch:  # its strategy does the timing
            return Act("closed") if want else IDLE
        if plan.offer != self._offer:
            self._offer, self._offered_s = plan.offer, now_s
        if status.listening:
            self._tapped_s = now_s
            if self.hands_free:
                self._closed_s, self._opened_s = None, now_s + _AFTER_FRAME_S
            if status.bit is None:
                self._code = CODES.get(want or "")
            elif self._code and self._code[status.bit]:
                return Act("closed")
            return IDLE
        if self._closed_s is not None:  # with closed eyes, the wearer cannot think again
            if now_s - self._closed_s < _CLOSURE_S:
                return Act("closed")
            self._closed_s, self._opened_s = None, now_s
        if plan.offer:  # wait for the wanted way, and let it go by if it is half over
            in_time = now_s - self._offered_s < _THINK_S or len(plan.choices) == 1
            want = SWITCH if want == plan.offer and in_time else None
        if self.hands_free and want in CODES and plan.waiting and not plan.choices:
            want = SWITCH  # which starts a frame
        if want in (SWITCH, "stop") and now_s - self._opened_s >= _REOPEN_S:
            self._closed_s = now_s
            return Act("closed")
        think_s = _AWAIT_OFFER_S if plan.choices else _THINK_S
        ready = now_s - max(self._since_s, self._tapped_s) >= think_s
        if want in CODES and status.plan.waiting and ready and not self.hands_free:
            self._tapped_s = now_s
            return Act(tap=True)
        return IDLE
