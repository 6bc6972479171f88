"""The sweep controller: a press turns the robot, the next sets it off, and the next stops it.

A press is a closure of the eyes, imagery of either hand, or a key. EEG shows it seconds late, so
each press is dated back to when the wearer began it, and means what it meant then. With an arm and
a camera, the robot also offers to fetch what it sees.
"""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from math import inf

from brainrover.config import Config
from brainrover.controllers.sweep.errand import Errand
from brainrover.controllers.sweep.offers import Offers
from brainrover.controllers.sweep.running import Run
from brainrover.controllers.sweep.switch import PRESSES, Switch
from brainrover.controllers.sweep.turning import Sweep
from brainrover.core.messages import Intent, Sound
from brainrover.core.states import StateMachine
from brainrover.navigation.bearings import Bearings
from brainrover.plugins.controller import Plan, Senses
from brainrover.plugins.expectation import PRESS_DUE, PRESS_POSSIBLE, Expected
from brainrover.plugins.paradigm import find_paradigm


class State(StrEnum):
    STOPPED = "stopped"
    TURNING = "turning"
    FORWARD = "going forward"
    BLOCKED = "blocked"
    OFFERING = "offering"
    FETCHING = "fetching"
    PAUSED = "paused"
    HOLDING = "holding it up"


_DRIVEN = {"stop": State.STOPPED, "offer": State.OFFERING}
TRANSITIONS: dict[State, dict[str, State]] = {
    State.STOPPED: {"press": State.TURNING},
    State.TURNING: {"press": State.FORWARD, **_DRIVEN},
    State.FORWARD: {"press": State.STOPPED, "blocked": State.BLOCKED, **_DRIVEN},
    State.BLOCKED: {"press": State.TURNING},
    State.OFFERING: {"press": State.FETCHING, **_DRIVEN},
    State.FETCHING: {
        "press": State.PAUSED,
        "stop": State.PAUSED,
        "taken over": State.STOPPED,
        "lost": State.STOPPED,
        "done": State.STOPPED,
        "held": State.HOLDING,
    },
    State.PAUSED: {"press": State.FETCHING},
    State.HOLDING: {"press": State.FETCHING},
}
_SOUNDS = {  # of an event, or else of the state that it leads to
    "lost": Sound.LOST,
    "done": Sound.DONE,
    State.TURNING: Sound.TURNING,
    State.FORWARD: Sound.SETTING_OFF,
    State.BLOCKED: Sound.BLOCKED,
    State.OFFERING: Sound.OFFER_ERRAND,
    State.FETCHING: Sound.ACCEPTED,
    State.HOLDING: Sound.DONE,
}
_MOVING = (State.TURNING, State.FORWARD, State.FETCHING)
_TAKE_OVER_S = 8.0  # a press that begins this soon after going on gives the robot back


class SweepController:
    commands = (*PRESSES, "stop")

    def __init__(self, config: Config, paradigm: str) -> None:
        self._config, self._by_closure = config, find_paradigm(paradigm).choosing == "by_switch"
        self._turn_rad_s = min(config.sweep.turn_rad_s, config.safety.max_turn_rad_s)
        self._machine, self._switch = StateMachine(TRANSITIONS), Switch(config.sweep.lag_s)
        self._bearings = Bearings(config, config.sweep.steer_by_camera)
        self._offers = Offers(config, self._bearings)
        self._sweep: Sweep | None = None
        self._run: Run | None = None
        self._errand: Errand | None = None
        self._open_side, self._words = 0, ""
        self._sounds: list[Sound] = []
        self._changed_s = -inf  # when the state last changed by itself
        self._resumed_s = self._time_s = -inf

    def step(self, intents: Sequence[Intent], senses: Senses) -> Plan:
        self._time_s = senses.time_s
        errand = self._errand = self._errand or Errand(
            self._config, self._bearings, self._offers, senses
        )
        looking = self._machine.state in (*_MOVING, State.OFFERING)
        senses = self._bearings.sense(senses, looking, errand.carrying)
        errand.sense(senses)
        for intent in intents:
            self._obey(intent, senses, errand)
        self._switch.hear(senses)
        self._offer(senses.time_s, errand)
        plan = self._move(senses, errand) or Plan(self._words)
        state, sounds, self._sounds = self._machine.state, tuple(self._sounds), []
        return replace(
            plan,
            state=f"{state}: {plan.state}" if plan.state else state,
            motion=self._bearings.reckoning.steer(plan.motion),
            # Each new offer starts the wait afresh, or the robot would sleep before the third.
            waiting=state not in _MOVING and Sound.OFFER_ERRAND not in sounds,
            expects=self._expected(state),
            sounds=sounds + plan.sounds,
            by_switch=True,
            marked=self._offers.waiting[0].box if state is State.OFFERING else None,
        )

    def halt(self) -> None:
        if self._machine.state is State.FETCHING and self._bearings.reckoning.advancing:
            self._bearings.around.refuse()  # it may have been stopped for pushing at something
        if self._machine.on("stop"):
            self._words, self._resumed_s = "", -inf
            self._changed_s = self._time_s  # a press that is on its way must not start it again

    def _expected(self, state: State) -> Expected:
        if state is State.FETCHING:  # the wearer rests
            return ()
        if not self._by_closure:  # imagery that is eager takes rest for a press within seconds
            return None
        return PRESS_DUE if state in _MOVING else PRESS_POSSIBLE

    def _obey(self, intent: Intent, senses: Senses, errand: Errand) -> None:
        began_s = self._switch.began_s(intent, senses)
        if intent.command not in self.commands:
            self._sounds.append(Sound.REJECTED)
        elif intent.command == "stop":
            self._enter("stop")
        elif began_s >= self._changed_s:
            self._press(began_s, senses, errand)
        elif self._machine.state is State.OFFERING:  # it was meant for the drive: ask again
            self._changed_s = senses.time_s
            self._sounds.append(Sound.OFFER_ERRAND)
        else:  # it was meant to stop the robot, which has stopped by itself meanwhile
            self._sounds.append(Sound.STOPPED)

    def _press(self, began_s: float, senses: Senses, errand: Errand) -> None:
        match state := self._machine.state:
            case State.STOPPED | State.BLOCKED:
                side = self._open_side if state is State.BLOCKED else 0
                self._sweep = Sweep.start(side, self._turn_rad_s, began_s < senses.time_s)
                self._sweep.step(senses.time_s, senses.odometry.heading_rad, 1.0)
            case State.TURNING if self._sweep:
                aim_rad = self._sweep.heading_at(began_s)
                self._run = Run(self._config, self._bearings, aim_rad, senses)
            case State.OFFERING:
                errand.begin(self._offers.waiting[0].place)
            case State.HOLDING:
                errand.release()
            case State.PAUSED:
                self._resumed_s = senses.time_s
            case State.FETCHING if (
                began_s - self._resumed_s < _TAKE_OVER_S and not errand.arm_moving
            ):
                self._offers.pass_over(errand.place, senses.time_s)
                return self._enter("taken over")
        self._enter("press")

    def _offer(self, now_s: float, errand: Errand) -> None:
        state, offers, frame = self._machine.state, self._offers, self._bearings.frame
        what = "take it home from here" if errand.carrying else f"fetch the {errand.name}"
        if state in (State.TURNING, State.FORWARD) and frame and errand.possible:
            errand.watch_load(frame)
            if offers.notice(frame, errand.carrying):
                self._change("offer", now_s, f"shall it {what}?")
        elif state is State.OFFERING:
            if frame:
                offers.follow(frame, errand.carrying)
            if now_s - self._changed_s > self._config.sweep.offer_s:
                offers.decline(now_s)
                self._change(
                    *(("offer", now_s, self._words) if offers.waiting else ("stop", now_s))
                )

    def _move(self, senses: Senses, errand: Errand) -> Plan | None:
        state, pace, now_s = self._machine.state, self._switch.pace, senses.time_s
        if state is State.TURNING and (sweep := self._sweep):
            if not sweep.spent:
                return Plan("", sweep.step(now_s, senses.odometry.heading_rad, pace))
            self._change("stop", now_s)
        elif state is State.FORWARD and (run := self._run):
            motion = run.step(senses, pace)
            if not (run.blocked or run.spent):
                return Plan("", motion)
            self._open_side = run.open_side(senses)
            self._change("blocked" if run.blocked else "stop", now_s)
        elif state is State.FETCHING:
            if plan := errand.step():
                return plan
            if errand.outcome == "done":
                self._offers.pass_over(self._bearings.reckoning.at, now_s)
            self._change(errand.outcome, now_s, errand.words)
        return None

    def _change(self, event: str, now_s: float, words: str = "") -> None:
        self._enter(event)
        self._changed_s, self._words = now_s, words

    def _enter(self, event: str) -> None:
        if self._machine.on(event):
            self._words = ""
        self._sounds.append(_SOUNDS.get(event) or _SOUNDS.get(self._machine.state, Sound.STOPPED))
