"""When the wearer is asked for a command: code frames with their tones, or flashes."""

from math import inf
from random import Random

from brainrover import stimuli
from brainrover.decoding.alpha.codes import BIT_S, FRAME_S
from brainrover.decoding.expectation import Expected, to_label
from brainrover.events import Listener
from brainrover.loop.stream import Stream
from brainrover.messages import Sound, Stimulus

_ANSWER_WITHIN_S = 3.0  # of a cue's end; after that its samples or flashes never came
_SELECTION_ROUNDS = 8
_SELECTION_PAUSE_S = 1.0  # to see what happened, and find the next arrow
_BUTTON_ROUNDS = 16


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


class FrameCues(Cues):
    """Four bits, each announced by a tone."""

    on_request = True
    _onset_s = 0.0
    _tones_played = 0

    def start(self, now_s: float, lead_s: float) -> None:
        self._onset_s, self._tones_played, self.listening = now_s + lead_s, 0, True
        self._stream.mark("frame", self._onset_s, FRAME_S)
        self._tell(Sound.GET_READY)

    def update(self, now_s: float, waiting: bool) -> None:
        if not self.listening:
            return
        elapsed_s, due_s = now_s - self._onset_s, self._tones_played * BIT_S
        if due_s <= min(elapsed_s, FRAME_S):
            self.bit = self._tones_played if due_s < FRAME_S else None
            self._tell(Sound.FRAME_END if self.bit is None else Sound.BIT)
            self._tones_played += 1
        if elapsed_s > FRAME_S + _ANSWER_WITHIN_S:
            self.cancel(now_s)
            self._tell(Sound.REJECTED)


class SelectionCues(Cues):
    """The arrows flash whenever the controller waits, until the decoder has seen enough."""

    needs_display = True

    def update(self, now_s: float, waiting: bool) -> None:
        if self.listening:
            if not waiting or now_s > self._until_s:
                self.cancel(now_s)
        elif not waiting:
            self._until_s = now_s
        elif now_s - self._until_s >= _SELECTION_PAUSE_S:
            self.listening, self.stimulus = True, stimuli.arrows(_SELECTION_ROUNDS, self._random)
            self._until_s = now_s + stimuli.duration_s(self.stimulus) + _ANSWER_WITHIN_S
            self._stream.mark("select", now_s)


class ButtonCues(Cues):
    """The eight buttons flash for as long as the wearer drives."""

    needs_display = True
    _rolling = False

    def expect(self, now_s: float, expected: Expected) -> None:
        was_rolling, self._rolling = self._rolling, expected is None
        if was_rolling and not self._rolling:
            self._stream.reset(now_s)  # the decoder is warier once it knows that the robot stands

    def update(self, now_s: float, waiting: bool) -> None:
        if now_s >= self._until_s:
            self.stimulus = stimuli.buttons(_BUTTON_ROUNDS, self._random)
            self._until_s = now_s + stimuli.duration_s(self.stimulus)


CUES: dict[str, type[Cues]] = {
    "alpha": FrameCues,
    "imagery": ImageryCues,
    "p300": SelectionCues,
    "hybrid": ButtonCues,
}
