"""When the arrows flash."""

from brainrover.loop.cues import ANSWER_WITHIN_S, Cues
from brainrover.paradigms.p300.stimulus import ARROWS, arrows

_SELECTION_ROUNDS = 8
_SELECTION_PAUSE_S = 1.0  # to see what happened, and find the next arrow


class SelectionCues(Cues):
    """The arrows flash whenever the controller waits, until the decoder has seen enough."""

    needs_display = True

    @property
    def answers(self) -> tuple[str, ...]:
        return ARROWS

    @property
    def call_prompt(self) -> str:
        return "To wake the robot, watch any arrow, and then those that it names."

    def prompt(self, cue: str | None) -> str:
        return f"Count the flashes of the {cue} arrow." if cue else super().prompt(cue)

    def update(self, now_s: float, waiting: bool) -> None:
        if self.listening:
            if not waiting or now_s > self._until_s:
                self.cancel(now_s)
        elif not waiting:
            self._until_s = now_s
        elif now_s - self._until_s >= _SELECTION_PAUSE_S:
            self.listening, self.stimulus = True, arrows(_SELECTION_ROUNDS, self._random)
            self._until_s = now_s + self.stimulus.duration_s + ANSWER_WITHIN_S
            self._stream.mark("select", now_s)
