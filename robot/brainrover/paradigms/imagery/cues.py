"""Imagery is self-paced."""

from brainrover.loop.cues import Cues
from brainrover.plugins.expectation import Expected, to_label


class ImageryCues(Cues):
    """The wearer gets no cue, but the decoder is told what the controller expects."""

    _expected: Expected = None

    def expect(self, now_s: float, expected: Expected) -> None:
        if expected != self._expected:
            self._expected = expected
            self._stream.reset(now_s)  # a decision on its way was held to the old threshold
            self._stream.mark(to_label(expected), now_s)

    def cancel(self, now_s: float) -> None:
        self.expect(now_s, None)
        super().cancel(now_s)
