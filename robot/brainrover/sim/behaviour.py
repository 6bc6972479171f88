"""How the simulated wearer expresses a wanted command. Each paradigm may have its own way."""

from collections import deque
from collections.abc import Sequence
from math import inf
from statistics import fmean, median
from typing import NamedTuple

from brainrover.loop.status import SleepStatus, Status
from brainrover.sim.pointing import Pointing
from brainrover.storage.bundle import Bundle

_CALL_S, _CALL_BREAK_S = 12.0, 2.0  # a command that does not rouse the robot is changed for another


class Act(NamedTuple):
    """All that a wearer can do."""

    state: str = "rest"  # such as `closed` or `left`
    gaze: str | None = None  # the flashing item that is watched
    tap: bool = False  # the button


IDLE = Act()


class _BetterHand:
    """Where either hand will do, the wearer tries both, and keeps to the one that is quicker."""

    def __init__(self) -> None:
        self._took_s = {hand: deque([0.0], maxlen=4) for hand in ("right", "left")}
        self._trying: tuple[str, float] | None = None

    def press(self, wanted: bool, status: Status) -> Act:
        if self._trying and not wanted:
            self._took_s[self._trying[0]].append(status.time_s - self._trying[1])
            self._trying = None
        elif wanted and not self._trying:
            self._trying = min(self._took_s, key=lambda h: fmean(self._took_s[h])), status.time_s
        return Act(self._trying[0]) if self._trying else IDLE


class Behaviour:
    """The plain way: keep up the wanted state until the robot answers."""

    needs: tuple[str, ...] = ("rest", "left", "right")  # the classes of signal that it calls on
    # For benchmarks, if it can keep a robot moving with no plan: how often it asks to set off, and
    # what it watches in between. A command is given again only after a rest.
    roams: tuple[float, str | None] | None = (5.0, None)
    _FIRST_GUESS_S = 3.0
    hands_free = False  # the wearer is not to touch the button
    _worked: str | None = None  # the last command that came when it was wanted
    _calling_s: float | None = None

    def __init__(self) -> None:
        self._want: str | None = None
        self._hands = _BetterHand()
        self._since_s = -inf
        self._pointing = Pointing()
        self._delays_s = deque([self._FIRST_GUESS_S] * 2, maxlen=15)
        self.delay_s = self._FIRST_GUESS_S  # what the wearer has learned to expect

    def needs_for(self, bundle: Bundle) -> Sequence[str]:
        return self.needs

    def express(self, want: str | None, status: Status) -> Act:
        if want != self._want:
            self._want, self._since_s = want, status.time_s
        if want is None:
            self._pointing.rest()
        return self._act(want, status)

    def wake(self, sleep: SleepStatus, answers: Sequence[str], status: Status) -> Act:
        """Call a sleeping robot with one of the paradigm's commands, and then do as it cues."""
        self._pointing.rest()
        if sleep.state == "waking" or sleep.wait_s:
            self._calling_s = None
            return self.express(None if sleep.cue == "rest" else sleep.cue, status)
        if self._calling_s is None:
            self._calling_s = status.time_s
        tries, tried_s = divmod(status.time_s - self._calling_s, _CALL_S + _CALL_BREAK_S)
        calls = sorted(answers, key=lambda command: command != self._worked)
        return self.express(calls[int(tries) % len(calls)] if tried_s < _CALL_S else None, status)

    def hear(self, command: str, time_s: float) -> None:
        """The robot took a command, wanted or not."""
        if self._want in (command, "switch"):
            self._worked = command
            self._delays_s.append(time_s - self._since_s)
            self.delay_s = median(self._delays_s)
        self._want, self._since_s = None, time_s
        self._pointing.hear()

    def _act(self, want: str | None, status: Status) -> Act:
        return self.act(want, status)  # earlier releases' subclasses override this name

    def act(self, want: str | None, status: Status) -> Act:
        if status.plan.by_switch:
            return self._hands.press(bool(want), status)
        ways = status.plan.choices or ("forward",)
        if want and want in ways:  # shared control, where the hands point at the outer ways
            want = self._pointing.hand(want, ways, status)
        return Act(want) if want else IDLE
