"""Imagery is self-paced, and has cues only for waking the robot."""

from brainrover.loop.challenges import Challenge, Following
from brainrover.loop.cues import Cues
from brainrover.paradigms.imagery import TASKS
from brainrover.paradigms.imagery.waking import HANDS, MOST_CHANCE
from brainrover.plugins.expectation import GUARD, Expected, to_label


class HandCues(Cues):
    """To wake the robot, the wearer imagines each hand as it is cued."""

    checks_head = True  # another person's imagery gives a stream of commands that nobody means

    @property
    def call_prompt(self) -> str:
        return "To wake the robot, imagine either hand, and then follow the cues."

    def challenge(self, chance: float, now_s: float) -> Challenge:
        if not set(HANDS.cues) <= set(self.answers):
            return super().challenge(chance, now_s)
        return Following(HANDS, min(chance, MOST_CHANCE), self._random, now_s)

    def prompt(self, cue: str | None) -> str:
        return f"{TASKS[cue]}." if cue in TASKS else super().prompt(cue)


class ImageryCues(HandCues):
    """The wearer gets no cue, but the decoder is told what the controller expects."""

    _expected: Expected = None
    _guarded = False

    def guard(self, now_s: float, on: bool) -> None:
        if on != self._guarded:
            self._guarded = on
            self._stream.mark(f"{GUARD}/{'on' if on else 'off'}", now_s)

    def expect(self, now_s: float, expected: Expected) -> None:
        if expected != self._expected:
            self._expected = expected
            self._stream.reset(now_s)  # a decision on its way was held to the old threshold
            self._stream.mark(to_label(expected), now_s)

    def cancel(self, now_s: float) -> None:
        self.guard(now_s, False)
        self.expect(now_s, None)
        super().cancel(now_s)
