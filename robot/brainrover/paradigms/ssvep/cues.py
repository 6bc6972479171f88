"""When the arrows flicker, and when what was seen of them counts."""

from math import inf

from brainrover.loop.cues import Cues
from brainrover.paradigms.ssvep.calibration import flicker
from brainrover.plugins.calibration import CHOICES
from brainrover.plugins.expectation import Expected, to_label

_PAUSE_S = 0.5  # after a move, to see where the robot has got to
_REPORT_WITHIN_S = 0.6  # the display reports five times a second
_RESET_EVERY_S = 0.5  # far shorter than any command takes
_JITTER_S = 0.25


class FlickerCues(Cues):
    """They flicker whenever the controller waits. Only signal from steady flicker is read."""

    needs_display = True
    _reported_s = _reset_s = -inf
    _expected: Expected = None

    @property
    def call_prompt(self) -> str:
        return "To wake the robot, look at any arrow, and then at those that it names."

    def prompt(self, cue: str | None) -> str:
        return f"Look at the {cue} arrow." if cue else super().prompt(cue)

    def update(self, now_s: float, waiting: bool) -> None:
        if not waiting:
            if self.stimulus:
                self.cancel(now_s)
            self._until_s = now_s
        elif not self.stimulus and now_s - self._until_s >= _PAUSE_S and self._stream.bundle:
            self.stimulus = flicker(self._stream.bundle.settings[CHOICES])
        unseen = now_s - self._reported_s > _REPORT_WITHIN_S
        if unseen and now_s - self._reset_s >= _RESET_EVERY_S:
            self._reset(now_s)

    def expect(self, now_s: float, expected: Expected) -> None:
        if expected != self._expected:
            self._expected = expected
            self._stream.mark(to_label(expected), now_s)

    def flickered(self, steady_s: float, now_s: float) -> None:
        self._reported_s = now_s
        if now_s - steady_s > self._reset_s + _JITTER_S:
            self._reset(now_s)

    def cancel(self, now_s: float) -> None:
        self.expect(now_s, None)
        super().cancel(now_s)

    def end(self, now_s: float) -> None:
        super().end(now_s)
        self._reported_s = -inf

    def _reset(self, now_s: float) -> None:
        self._reset_s = now_s
        self._stream.reset(now_s)
