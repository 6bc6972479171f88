"""Sounds that tell a wearer with no screen how the robot is."""

from math import inf

from brainrover.core.messages import Sound
from brainrover.loop.status import Readiness

_SOUNDS: dict[Readiness, Sound] = {
    "searching": Sound.SEARCHING,
    "no_motors": Sound.FAULT,
    "poor_signal": Sound.POOR_SIGNAL,
    "ready": Sound.READY,
}
# A state must last this long to be announced. An UNO takes 2 s to boot after its port opens.
_SETTLE_S: dict[Readiness, float] = {
    "searching": 0.5,
    "no_motors": 4.0,
    "poor_signal": 2.0,
    "ready": 1.5,
}
_REMIND_S = 15.0


class Announcer:
    def __init__(self) -> None:
        self._seen: Readiness | None = None
        self._seen_s = 0.0
        self._told: Readiness | None = None
        self._told_s = -inf

    def repeat(self) -> None:
        """Say again how things stand."""
        self._told = None

    def update(self, readiness: Readiness, now_s: float, busy: bool) -> Sound | None:
        """The sound to play now, if any. While `busy`, other tones matter more."""
        if readiness != self._seen:
            self._seen, self._seen_s = readiness, now_s
        if busy or now_s - self._seen_s < _SETTLE_S[readiness]:
            return None
        if readiness == self._told and (readiness == "ready" or now_s - self._told_s < _REMIND_S):
            return None
        self._told, self._told_s = readiness, now_s
        return _SOUNDS[readiness]
