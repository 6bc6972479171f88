"""What lasts a single tick in the loop, kept for as long as a person needs to see it."""

from brainrover.core.messages import Decision
from brainrover.gate.rules import RULES
from brainrover.loop.events import Event
from brainrover.loop.status import Status
from brainrover.service.view import Lately

_BLOCKS = {rule.code for rule in RULES if rule.kind == "block"}


class Recent:
    def __init__(self) -> None:
        self._blocked = ""
        self._answer: Decision | None = None
        self._thresholds: dict[str, float] = {}
        self._listening = False

    @property
    def lately(self) -> Lately:
        return Lately(self._blocked, self._answer, dict(self._thresholds))

    def hear(self, event: Event) -> None:
        if isinstance(event, Decision):
            for command in event.evidence:
                self._thresholds[command] = event.threshold
            if event.closes and self._listening:
                self._answer = event

    def see(self, status: Status) -> None:
        """After each tick."""
        if not status.armed or status.motion.moving:
            self._blocked = ""
        elif status.code in _BLOCKS:
            self._blocked = status.reason
        # A new code is read afresh. Selections by flashes follow each other with no pause.
        if not status.armed or (status.listening and not self._listening and not status.stimulus):
            self._answer = None
        self._listening = status.listening
