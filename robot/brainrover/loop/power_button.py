"""Shutting down and restarting by a very long hold of the button."""

from typing import Literal

from brainrover.core.messages import Sound
from brainrover.loop.session import Session

PowerWish = Literal["shut_down", "restart"]

# From each time on, letting go means this. A button that is stuck down thus does nothing.
_STAGES: tuple[tuple[float, PowerWish | None, Sound], ...] = (
    (8.0, "shut_down", Sound.LET_GO),
    (12.0, "restart", Sound.ACCEPTED),
    (16.0, None, Sound.REJECTED),
)


class PowerButton:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._down_s: float | None = None
        self._stage = len(_STAGES)  # a button that is down at the start means nothing
        self.wish: PowerWish | None = None
        """Set when the button is let go. Whoever acts on it clears it."""

    def update(self, is_down: bool, now_s: float) -> None:
        if not is_down:
            if self._stage:
                self.wish = _STAGES[self._stage - 1][1]
            self._down_s, self._stage = None, 0
        elif self._down_s is None:
            self._down_s = now_s
        elif self._stage < len(_STAGES) and now_s - self._down_s >= _STAGES[self._stage][0]:
            self._session.discard_calibration()  # which this same hold began, on its way here
            self._session.tell(_STAGES[self._stage][2])
            self._stage += 1
