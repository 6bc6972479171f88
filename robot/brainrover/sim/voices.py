"""How the wearer expresses a wanted command in each paradigm."""

from collections import deque
from math import inf
from statistics import median
from typing import NamedTuple

from brainrover.decoding.alpha.codes import CODES, SWITCH
from brainrover.status import Status

_CLOSURE_S, _REOPEN_S = 4.0, 3.0
_THINK_S, _AWAIT_OFFER_S = 0.5, 1.5
_TRY_S, _BREAK_S = 15.0, 10.0  # at a junction, imagery that gets no answer is followed by a rest
_TRIES = 3  # and after so many, by the other hand


class Act(NamedTuple):
    """All that a wearer can do."""

    state: str = "rest"  # one of brain.STATES
    gaze: str | None = None  # the flashing item that is watched
    tap: bool = False  # the button


IDLE = Act()


class Voice:
    """Imagery: keep imagining the wanted class until the robot answers."""

    needs: tuple[str, ...] = ("rest", "left", "right")  # the classes of signal that it calls on
    _FIRST_GUESS_S = 3.0

    def __init__(self) -> None:
        self._want: str | None = None
        self._since_s = -inf
        self._asked_s = 0.0  # when the wearer last wanted nothing
        self._delays_s = deque([self._FIRST_GUESS_S] * 2, maxlen=15)
        self.delay_s = self._FIRST_GUESS_S  # what the wearer has learned to expect

    def express(self, want: str | None, status: Status) -> Act:
        if want != self._want:
            self._want, self._since_s = want, status.time_s
        if want is None:
            self._asked_s = status.time_s
        return self._act(want, status)

    def hear(self, command: str, time_s: float) -> None:
        """The robot took a command, wanted or not."""
        if command == self._want:
            self._delays_s.append(time_s - self._since_s)
            self.delay_s = median(self._delays_s)
        self._want, self._since_s = None, time_s

    def _act(self, want: str | None, status: Status) -> Act:
        ways = status.plan.choices or ("forward",)
        if want in ways:  # shared control, where the hands point at the outer ways
            tries, tried_s = divmod(status.time_s - self._asked_s, _TRY_S + _BREAK_S)
            if tried_s > _TRY_S:
                return IDLE
            between = "right" if status.plan.offer == "left" else "left"
            want = {ways[0]: "left", ways[-1]: "right"}.get(want, between)
            if tries // _TRIES % 2:  # a wrong way leads back, and leaves fewer to choose from
                want = "left" if want == "right" else "right"
        return Act(want) if want else IDLE


class AlphaVoice(Voice):
    """A code, begun with the button and timed by the tones; or one closure, for the switch."""

    needs = ("open", "closed")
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

    def _act(self, want: str | None, status: Status) -> Act:
        now_s, plan = status.time_s, status.plan
        if plan.offer != self._offer:
            self._offer, self._offered_s = plan.offer, now_s
        if status.listening:
            self._tapped_s = now_s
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
        if want in (SWITCH, "stop") and now_s - self._opened_s >= _REOPEN_S:
            self._closed_s = now_s
            return Act("closed")
        think_s = _AWAIT_OFFER_S if plan.choices else _THINK_S
        ready = now_s - max(self._since_s, self._tapped_s) >= think_s
        if want in CODES and status.plan.waiting and ready:
            self._tapped_s = now_s
            return Act(tap=True)
        return IDLE


class P300Voice(Voice):
    """Watch the wanted arrow."""

    needs = ("rest", "target")

    def _act(self, want: str | None, status: Status) -> Act:
        return Act(gaze=want)


class HybridVoice(Voice):
    """Imagine a hand to turn and the feet to slow down; watch a button to speed up or stop."""

    needs = ("rest", "left", "right", "feet", "target")
    _FIRST_GUESS_S = 1.4  # the wearer's reaction, half a window, and the motors

    def hear(self, command: str, time_s: float) -> None:
        """Turns come in runs, so the time between two says nothing about the delay."""

    def _act(self, want: str | None, status: Status) -> Act:
        return _HYBRID_ACTS.get(want or "", IDLE)


_HYBRID_ACTS = {
    "left": Act("left"),
    "right": Act("right"),
    "slower": Act("feet"),
    "faster": Act(gaze="0"),
    "forward": Act(gaze="0"),
    "stop": Act(gaze="4"),
}

VOICES: dict[str, type[Voice]] = {
    "alpha": AlphaVoice,
    "imagery": Voice,
    "p300": P300Voice,
    "hybrid": HybridVoice,
}
