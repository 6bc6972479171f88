"""Telling apart the things that one button can mean."""

from typing import Literal

Gesture = Literal["down", "tap", "held", "hold", "long_hold"]
HOLD_S = 1.0
LONG_HOLD_S = 4.0


class Gestures:
    """`down` and `held` come while it is pressed; `tap` or `hold` on release; or `long_hold`."""

    def __init__(self) -> None:
        self._down_s: float | None = None
        self._held = False
        self._spent = True  # a button that is stuck down at power-on means nothing

    def update(self, is_down: bool, now_s: float) -> Gesture | None:
        down_s, spent = self._down_s, self._spent
        if not is_down:
            self._down_s, self._spent = None, False
            if down_s is None or spent:
                return None
            return "hold" if self._held else "tap"
        if spent:
            return None
        if down_s is None:
            self._down_s, self._held = now_s, False
            return "down"
        if now_s - down_s >= LONG_HOLD_S:
            self._spent = True
            return "long_hold"
        if now_s - down_s >= HOLD_S and not self._held:
            self._held = True
            return "held"
        return None

    @property
    def may_be_tap(self) -> bool:
        return not self._held

    def spend(self) -> None:
        """This press has done its work: one that stops the robot must not go on to arm it."""
        self._spent = True
