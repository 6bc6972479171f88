"""What a closure of the eyes means between code frames, by when it began."""

from math import inf
from typing import Literal

TAKE_BACK_S = 3.0  # from a frame's answer: time to see the robot's move, and to close the eyes


class Closures:
    """A closure is reported a second or two late, when the robot may have finished its move."""

    def __init__(self) -> None:
        self._answered_s = self._moved_s = -inf
        self._commanded = False

    def answered(self, command: str | None, now_s: float) -> None:
        self._answered_s, self._commanded = now_s, command is not None

    def moving(self, now_s: float) -> None:
        self._moved_s = now_s

    def meaning(self, began_s: float) -> Literal["undo", "stop", "frame"]:
        """Only a closure that began well after the last frame, and at rest, asks for another."""
        if began_s < self._answered_s + TAKE_BACK_S:
            commanded, self._commanded = self._commanded, False
            return "undo" if commanded else "stop"
        return "stop" if began_s < self._moved_s else "frame"
