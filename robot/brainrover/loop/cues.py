"""When the wearer is asked for a command while driving. Each paradigm may have its own."""

from math import inf
from random import Random

from brainrover.core.messages import Stimulus
from brainrover.loop.events import Listener
from brainrover.loop.stream import Stream
from brainrover.plugins.expectation import Expected

ANSWER_WITHIN_S = 3.0  # of a cue's end; after that its samples or flashes never came


class Cues:
    """A self-paced paradigm needs none. The others fill in `start` or `update`."""

    needs_display = False
    on_request = False  # the wearer starts each cue

    def __init__(self, stream: Stream, tell: Listener, random: Random) -> None:
        self._stream, self._tell, self._random = stream, tell, random
        self._until_s = -inf
        self.listening = False
        self.bit: int | None = None
        self.stimulus: Stimulus | None = None

    def start(self, now_s: float, lead_s: float) -> None:
        """The wearer asks to give a command, `lead_s` from now."""

    def update(self, now_s: float, waiting: bool) -> None:
        """Called every tick while the wearer drives. `waiting` is the controller's."""

    def expect(self, now_s: float, expected: Expected) -> None:
        """Called after `update`, with what the controller expects."""

    def end(self, now_s: float) -> None:
        """The decoder has answered the cue."""
        self.listening, self.bit, self.stimulus = False, None, None
        self._until_s = now_s

    def cancel(self, now_s: float) -> None:
        self._stream.reset(now_s)
        self.end(now_s)
