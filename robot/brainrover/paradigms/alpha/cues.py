"""The tones of a code frame."""

from brainrover.core.messages import Sound
from brainrover.loop.cues import ANSWER_WITHIN_S, Cues
from brainrover.paradigms.alpha.codes import BIT_S, FRAME_S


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
        if elapsed_s > FRAME_S + ANSWER_WITHIN_S:
            self.cancel(now_s)
            self._tell(Sound.REJECTED)
