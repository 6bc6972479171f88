"""Stands in for the console's page: it plays the robot's flashes, and reports each one."""

from collections.abc import Callable
from math import inf

from brainrover.core.messages import Stimulus
from brainrover.loop.requests import Flash, Flicker, Presence

_PRESENCE_EVERY_S = 0.2
_FRAME_HZ = 120.0


class Display:
    def __init__(self) -> None:
        self._number: int | None = None
        self._started_s = 0.0
        self._shown = 0
        self._present_s = -inf

    def play(
        self,
        now_s: float,
        stimulus: Stimulus | None,
        submit: Callable[[Flash | Flicker | Presence], object],
    ) -> list[Flash]:
        """The flashes that were shown since the last call."""
        if due := now_s - self._present_s >= _PRESENCE_EVERY_S:
            self._present_s = now_s
            submit(Presence())
        if stimulus is None:
            return []
        if stimulus.number != self._number:
            self._number, self._started_s, self._shown = stimulus.number, now_s, 0
        if due and stimulus.hz:
            submit(Flicker(stimulus.number, now_s - self._started_s, _FRAME_HZ))
        flashes = []
        while self._shown < len(stimulus.order):
            time_s = self._started_s + self._shown * stimulus.interval_s
            if time_s > now_s:
                break
            flash = Flash(stimulus.number, stimulus.order[self._shown], time_s)
            self._shown += 1
            submit(flash)
            flashes.append(flash)
        return flashes
