"""The sweep controller: a press turns the robot, the next sets it off, and the next stops it.

A press is a closure of the eyes, imagery of either hand, or a key. EEG shows it seconds late, so
each press is dated back to when the wearer began it, and means what it meant then.
"""

from collections.abc import Sequence
from enum import StrEnum
from math import inf

from brainrover.config import Config
from brainrover.controllers.sweep.running import Run
from brainrover.controllers.sweep.switch import PRESSES, Switch
from brainrover.controllers.sweep.turning import Sweep
from brainrover.core.messages import STILL, Intent, Motion, Sound
from brainrover.core.states import StateMachine
from brainrover.plugins.controller import Plan, Senses


class State(StrEnum):
    STOPPED = "stopped"
    TURNING = "turning"
    FORWARD = "going forward"
    BLOCKED = "blocked"


TRANSITIONS: dict[State, dict[str, State]] = {
    State.STOPPED: {"press": State.TURNING},
    State.TURNING: {"press": State.FORWARD, "stop": State.STOPPED},
    State.FORWARD: {"press": State.STOPPED, "stop": State.STOPPED, "blocked": State.BLOCKED},
    State.BLOCKED: {"press": State.TURNING},
}
_SOUNDS = {
    State.STOPPED: Sound.STOPPED,
    State.TURNING: Sound.TURNING,
    State.FORWARD: Sound.SETTING_OFF,
    State.BLOCKED: Sound.BLOCKED,
}
_STANDING = (State.STOPPED, State.BLOCKED)


class SweepController:
    commands = (*PRESSES, "stop")

    def __init__(self, config: Config, paradigm: str) -> None:
        self._config = config
        self._turn_rad_s = min(config.sweep.turn_rad_s, config.safety.max_turn_rad_s)
        self._machine = StateMachine(TRANSITIONS)
        self._switch = Switch(config.sweep.lag_s)
        self._sweep: Sweep | None = None
        self._run: Run | None = None
        self._open_side = 0
        self._sounds: list[Sound] = []
        self._halted_s = -inf  # when it last came to a stand by itself

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        for intent in intents:
            self._obey(intent, senses)
        self._switch.hear(senses)
        motion = self._move(senses)
        state, sounds, self._sounds = self._machine.state, tuple(self._sounds), []
        return Plan(
            state,
            motion,
            waiting=state in _STANDING,
            expects=("left", "right") if state is State.TURNING else None,
            sounds=sounds,
            by_switch=True,
        )

    def halt(self) -> None:
        self._machine.on("stop")

    def _obey(self, intent: Intent, senses: Senses) -> None:
        state, began_s = self._machine.state, self._switch.began_s(intent, senses)
        if intent.command not in self.commands:
            self._sounds.append(Sound.REJECTED)
        elif intent.command == "stop" or began_s < self._halted_s:
            # A press that began while the robot still moved was not meant to start it again.
            self._machine.on("stop")
            self._sounds.append(Sound.STOPPED)
        else:
            if state in _STANDING:
                side = self._open_side if state is State.BLOCKED else 0
                self._sweep = Sweep.start(side, self._turn_rad_s, began_s < intent.time_s)
                self._sweep.step(senses.time_s, senses.odometry.heading_rad, 1.0)
            elif state is State.TURNING and self._sweep:
                self._run = Run(self._config, self._sweep.heading_at(began_s), senses)
            self._enter("press")

    def _move(self, senses: Senses) -> Motion:
        state, pace = self._machine.state, self._switch.pace
        if state is State.TURNING and (sweep := self._sweep):
            if not sweep.spent:
                return sweep.step(senses.time_s, senses.odometry.heading_rad, pace)
            self._stand("stop", senses)
        elif state is State.FORWARD and (run := self._run):
            motion = run.step(senses, pace)
            if not (run.blocked or run.spent):
                return motion
            self._open_side = run.open_side(senses)
            self._stand("blocked" if run.blocked else "stop", senses)
        return STILL

    def _stand(self, event: str, senses: Senses) -> None:
        self._halted_s = senses.time_s
        self._enter(event)

    def _enter(self, event: str) -> None:
        self._machine.on(event)
        self._sounds.append(_SOUNDS[self._machine.state])
