"""When the buttons flash."""

from brainrover.paradigms.hybrid.stimulus import buttons
from brainrover.paradigms.imagery.cues import HandCues
from brainrover.plugins.expectation import Expected

_BUTTON_ROUNDS = 16


class ButtonCues(HandCues):
    """The eight buttons flash for as long as the wearer drives."""

    needs_display = True
    _rolling = False

    def expect(self, now_s: float, expected: Expected) -> None:
        was_rolling, self._rolling = self._rolling, expected is None
        if was_rolling and not self._rolling:
            self._stream.reset(now_s)  # the decoder is warier once it knows that the robot stands

    def update(self, now_s: float, waiting: bool) -> None:
        if now_s >= self._until_s:
            self.stimulus = buttons(_BUTTON_ROUNDS, self._random)
            self._until_s = now_s + self.stimulus.duration_s
