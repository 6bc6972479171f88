"""Backing away from a bump or an edge, under any controller.

Most controllers have no reverse, and the gate allows nothing else then. So the wearer's next
command, whichever it is, backs the robot off a little.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from brainrover.core.messages import Intent, Motion, Sound
from brainrover.plugins.controller import Controller, Plan, Senses

_BACK, _BACK_S = Motion(-0.08), 1.5
_MEANT_AFTER_S = 2.0  # an earlier command was begun before the bump, and may have meant "stop"
_SHOWS_AFTER_S = 1.0  # so was one whose signal began sooner than this, however late it is reported


class BacksAway:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._tripped_s, self._until_s = inf, -inf

    @property
    def commands(self) -> tuple[str, ...]:
        return self._controller.commands

    def halt(self) -> None:
        self._until_s = -inf
        self._controller.halt()

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        now_s = senses.time_s
        bump = (Sound.BLOCKED,) if senses.guards and self._tripped_s == inf else ()
        self._tripped_s = min(self._tripped_s, now_s) if senses.guards else inf
        asked = any(self._asks(intent) for intent in intents)
        if now_s < self._until_s:
            self._until_s = -inf if intents or senses.blocked else self._until_s
        elif asked and now_s - self._tripped_s >= _MEANT_AFTER_S:
            self._controller.halt()
            self._until_s = now_s + _BACK_S
        else:
            plan = self._controller.step(intents, senses)
            return replace(plan, sounds=bump) if bump else plan
        plan = replace(self._controller.step([], senses), sounds=(Sound.ACCEPTED,) * bool(intents))
        if now_s < self._until_s:
            return replace(plan, state="backing away", motion=_BACK, waiting=False)
        return plan

    def _asks(self, intent: Intent) -> bool:
        begun_after = intent.began_s is None or intent.began_s - self._tripped_s >= _SHOWS_AFTER_S
        return begun_after and intent.command not in ("stop", "reverse", "undo")
