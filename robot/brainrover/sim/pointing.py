"""How a wearer chooses a way with two imagined hands, as the manual advises."""

from brainrover.loop.status import Status

_PATIENCE_S = 10.0  # with a hand that gets no answer; the robot falls asleep after twice that
_OTHER = {"left": "right", "right": "left"}


class Pointing:
    def __init__(self) -> None:
        self._using = self._answered = "right"  # the hand now, and when the robot last answered
        self._since_s: float | None = None

    def hear(self) -> None:
        self._answered, self._since_s = self._using, None

    def rest(self) -> None:
        self._since_s = None

    def hand(self, want: str, ways: tuple[str, ...], status: Status) -> str:
        self._since_s = status.time_s if self._since_s is None else self._since_s
        offer, hand = status.plan.offer, self._answered  # for one way, either hand will do
        if want not in (ways[0], ways[-1]):
            hand = _OTHER[hand] if offer else hand
        elif len(ways) > 1:
            hand = "left" if want == ways[0] else "right"
        # Of two ways, the other hand points at the wrong one, but the robot then listens harder.
        unanswered = status.time_s - self._since_s > _PATIENCE_S and not offer and len(ways) < 3
        self._using = _OTHER[hand] if unanswered else hand
        return self._using
