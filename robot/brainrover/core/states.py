"""One named state, which changes only as its table says."""

from collections.abc import Mapping
from typing import Generic, TypeVar

_State = TypeVar("_State")


class StateMachine(Generic[_State]):
    def __init__(self, transitions: Mapping[_State, Mapping[str, _State]]) -> None:
        """For each state, where each event leads. It starts in the first."""
        self._transitions, self.state = transitions, next(iter(transitions))

    def on(self, event: str) -> bool:
        """False, with no change, if the event means nothing in this state."""
        known = event in self._transitions[self.state]
        self.state = self._transitions[self.state].get(event, self.state)
        return known
