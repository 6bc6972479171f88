"""The tones of a code frame, and of waking."""

from brainrover.core.messages import Sound
from brainrover.loop.challenges import Challenge, Following
from brainrover.loop.cues import ANSWER_WITHIN_S, Cues
from brainrover.paradigms.alpha import CALIBRATED
from brainrover.paradigms.alpha.codes import BIT_S, CODES, FRAME_S, SWITCH
from brainrover.paradigms.alpha.waking import EYES, EYES_AT_LONG_ODDS, LONG_ODDS
from brainrover.plugins.expectation import Expected, to_label

_EYES = {
    "closed": (Sound.CLOSE_EYES, "Close your eyes until the four high notes."),
    "open": (Sound.OPEN_EYES, "Open your eyes until the low tone."),
}
_READING_S = 3.0  # to read which code is asked for


class FrameCues(Cues):
    """Four bits, each announced by a tone."""

    on_request = True
    cue_of_call = "closed"
    command_within_s = _READING_S + FRAME_S + ANSWER_WITHIN_S
    _onset_s = 0.0
    _tones_played = 0
    _expected: Expected = None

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
        if elapsed_s > FRAME_S + ANSWER_WITHIN_S:
            self.cancel(now_s)
            self._tell(Sound.REJECTED)

    def expect(self, now_s: float, expected: Expected) -> None:
        expected = expected if SWITCH in (expected or ()) else None
        if expected != self._expected:
            self._expected = expected
            self._stream.mark(to_label(expected), now_s)

    def cancel(self, now_s: float) -> None:
        self.expect(now_s, None)
        super().cancel(now_s)

    @property
    def answers(self) -> tuple[str, ...]:
        return tuple(CODES)

    @property
    def call_prompt(self) -> str:
        if not self._has_switch:
            return "To wake the robot, tap its button."
        return "To wake the robot, close your eyes, and then follow the tones."

    def challenge(self, chance: float, now_s: float) -> Challenge:
        if not self._has_switch:
            return super().challenge(chance, now_s)
        rhythm = EYES if chance > LONG_ODDS else EYES_AT_LONG_ODDS
        return Following(rhythm, chance, self._random, now_s)

    def show(self, cue: str, now_s: float) -> None:
        if cue in CODES:
            self.start(now_s, _READING_S)
        else:
            self._tell(_EYES[cue][0])

    def prompt(self, cue: str | None) -> str:
        return _EYES[cue][1] if cue in _EYES else super().prompt(cue)

    @property
    def _has_switch(self) -> bool:
        bundle = self._stream.bundle
        return self._stream.options.switch and bundle is not None and bundle.method == CALIBRATED
