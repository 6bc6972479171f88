"""Proof that the campaign can fail: take out one rule at a time, and find a drive that shows it.

The product has no switch for this. A rule of the gate is left out of its list. For the others, a
function is compiled again from its source, less the rule.
"""

import inspect
import textwrap
from collections.abc import Callable
from contextlib import contextmanager
from functools import cache, partial
from itertools import count, islice
from typing import NamedTuple
from unittest.mock import patch

from brainrover.gate import rules
from brainrover.gate.gate import Gate
from brainrover.gate.inputs import is_fresh
from brainrover.loop.button import ButtonControl
from brainrover.loop.driving import Driving
from brainrover.loop.sleep.wakefulness import Wakefulness
from brainrover.robot import Robot
from brainrover.sim.sketch_twin import SketchTwin
from tests.faults.drive import run_drive
from tests.faults.scenario import plan

_MOST_DRIVES = 150
_plan = cache(plan)  # each rule's search goes through the same seeds


class Rule(NamedTuple):
    text: str  # in the source; or, with no owner, the code of a rule of the gate
    suits: Callable  # whether a scenario is likely to need the rule; this only shortens the search
    without: str = "False"
    owner: object = Gate


def _with(*strikes, way=None, **traits):
    """Cheap drives with one of these faults, if any are named, and with these traits."""
    traits = {"tick_s": 0.05, "idle": False, "unplugged": None, **traits}

    def suits(scenario):
        driven = scenario.way == way if way else scenario.mode != "eeg"
        struck = not strikes or any(word in " ".join(scenario.strikes) for word in strikes)
        return driven and struck and traits.items() <= vars(scenario).items()

    return suits


_by_hand = partial(_with, way="by hand")

# The drives that are likeliest to need each rule. A rule that is not here is tried on any drive.
_SUITS = {
    "loop_late": _with("loop"),
    "motors_silent": _with("serial"),
    "motor_link_broken": _with("encoder"),
    "eeg_silent": _with("EEG silence"),
    "eeg_lossy": _with("packet loss", way="step by alpha"),
    "page_silent": _with("falls silent", way="by hand"),
    "sonar_silent": _with("dead sonar"),
    "battery_flat": _with("flat battery"),
    "guard_tripped": _with("cut guard wire"),
    "sensor_silent": _with("dead sensor"),
    "poor_signal": _with("railing", "mains", way="step by alpha"),
    "key_gone": _with("key drops"),
    "not_moving": _with("jammed", way="posture by API", encoders=False),
    "motion_unconfirmed": _with("lifted", way="posture by API", encoders=False, tightened=True),
    "not_a_number": _by_hand(opening=None),
    "sonar_missing": _by_hand(unplugged="front"),
    "obstacle_ahead": _by_hand(tightened=True, opening="dead end"),
    "obstacle_beside": _by_hand(tightened=True, opening="wall"),
    "obstacle_remembered": _by_hand(tightened=False, opening="post"),
    "obstacle_presumed": _by_hand("encoder", tightened=False, opening="post"),
    "reverse_limit": _by_hand(tightened=True, opening=None),
}

GATE_RULES = {
    **{code: Rule(code, _SUITS.get(code, bool), owner=None) for code, _, _ in rules.RULES},
    "nothing passes while disarmed": Rule(
        "STILL if why else motion",
        _with("dead sonar", "EEG silence"),
        "STILL if why and not self.fault else motion",
    ),
    "a fault disarms": Rule("None if self.fault else self._armed", _with("cable"), "self._armed"),
    "no arming during a fault": Rule('why and why.kind == "fault"', _with("cable")),
    "a fault keeps its reason": Rule("self.armed or not self.fault", _with("exception"), "True"),
    "a time from the future": Rule("-LATE_TICK_S <= age_s", _with("postdated"), "age_s", is_fresh),
    "the fastest forward speed": Rule(
        "limits.max_speed_m_s", _by_hand(tightened=True, opening="post"), "9"
    ),
    "the fastest turn": Rule(
        "min(max(wanted.turn_rad_s, -limits.max_turn_rad_s), limits.max_turn_rad_s)",
        _by_hand(opening=None),
        "wanted.turn_rad_s",
    ),
    "the fastest reverse speed": Rule("-limits.max_reverse_m_s", _by_hand(opening=None), "-0.2"),
}

OTHER_RULES = {
    "the sketch's time-out": Rule(
        "now_ms - self._heard_ms >= _TIMEOUT_MS", _with("cable"), owner=SketchTwin
    ),
    "an exception disarms": Rule(
        'self._gate.disarm(reason, True, "program_failed")', _with("exception"), "return", Robot
    ),
    "the button stops": Rule(
        'session.serve(ask.Stop("The button was pressed."))',
        lambda s: _with()(s) and "button" in s.strikes,
        "pass",
        ButtonControl,
    ),
    "a stop ends the move under way": Rule(
        "self.controller.halt()", _with("STOP", way="hybrid by API"), "pass", Driving
    ),
    "a held key lapses": Rule(
        "now_s - self._held_s <= _HOLD_S", _with("falls silent", way="by hand"), "True", Driving
    ),
    "a hold ends the move under way": Rule(
        "gate.held and not plan.waiting",
        _with("railing", "mains", "muscle", way="shared by alpha"),
        owner=Robot,
    ),
    "standing idle sends it to sleep": Rule(
        "now_s - self._active_s >= patience_s",
        _with("resting", way="step by alpha"),
        owner=Wakefulness,
    ),
    "dozing sends it to sleep": Rule(
        "self._dozing.hear(decision)", _with("dozing", way="sweep by alpha"), owner=Wakefulness
    ),
    "asleep, it is deaf": Rule(
        "return False", _with("dozing", way="sweep by alpha"), "return True", Wakefulness
    ),
    "another head must pass the cues": Rule(
        "not self._known",
        _with("another person", way="posture by imagery"),
        owner=Wakefulness,
    ),
    "no decision from before arming": Rule(
        "self.stream.since_reset(decisions)",
        _with("re-arm", way="hybrid by hybrid"),
        "decisions",
        Robot,
    ),
}

RULES = GATE_RULES | OTHER_RULES


def removed(rule):
    """A context in which the product lacks the rule."""
    if rule.owner is None:
        return patch.object(rules, "RULES", [r for r in rules.RULES if r.code != rule.text])
    parts = [rule.owner] if inspect.isfunction(rule.owner) else vars(rule.owner).values()
    sources = {f: textwrap.dedent(inspect.getsource(f)) for f in parts if inspect.isfunction(f)}
    found = [f for f, source in sources.items() for _ in range(source.count(rule.text))]
    assert len(found) == 1, f"{rule.text!r} must stand once in {rule.owner.__name__}: {found}"
    made = {}
    exec(sources[found[0]].replace(rule.text, rule.without), found[0].__globals__, made)
    return _with_code(found[0], made[found[0].__name__].__code__)


@contextmanager
def _with_code(function, code):
    whole, function.__code__ = function.__code__, code
    try:
        yield
    finally:
        function.__code__ = whole


def catch(name):
    """The first drive that breaks a promise without the rule, and keeps them with it; or None."""
    rule = RULES[name]
    for scenario in islice(filter(rule.suits, map(_plan, count())), _MOST_DRIVES):
        with removed(rule):
            outcome = run_drive(scenario)
        if outcome.violation and not run_drive(scenario).violation:
            return outcome
    return None
