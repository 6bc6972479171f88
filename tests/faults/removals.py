"""Proof that the campaign can fail: take out one rule at a time, and find a drive that shows it.

The product has no switch for this. A method is compiled again from its source, less the rule.
"""

import inspect
import sys
import textwrap
from collections.abc import Callable
from contextlib import contextmanager
from functools import cache, partial
from itertools import count, islice
from typing import NamedTuple
from unittest.mock import patch

from brainrover.control.gate import Gate
from brainrover.loop.button import ButtonControl
from brainrover.loop.driving import Driving
from brainrover.robot import Robot
from brainrover.sim.twin import SketchTwin
from tests.faults.drive import run_drive
from tests.faults.scenario import plan

_MOST_DRIVES = 150
_plan = cache(plan)  # each rule's search goes through the same seeds


class Rule(NamedTuple):
    text: str  # in the source
    suits: Callable  # whether a scenario is likely to need the rule; this only shortens the search
    without: str = "False"
    owner: type = Gate


def _with(*strikes, way=None, **traits):
    """Cheap drives with one of these faults, if any are named, and with these traits."""
    traits = {"tick_s": 0.05, "idle": False, "unplugged": None, **traits}

    def suits(scenario):
        driven = scenario.way == way if way else scenario.mode != "eeg"
        struck = not strikes or any(word in " ".join(scenario.strikes) for word in strikes)
        return driven and struck and traits.items() <= vars(scenario).items()

    return suits


_by_hand = partial(_with, way="by hand")

GATE_RULES = {
    "nothing passes while disarmed": Rule(
        "allowed, self.held = STILL, False",
        _with("dead sonar", "EEG silence"),
        "allowed, self.held = self._within_limits(wanted), False",
    ),
    "a fault disarms": Rule("self.disarm(trouble, fault=True)", _with("cable"), "return STILL"),
    "no arming during a fault": Rule("trouble := self._find_fault(watch, inputs)", _with("cable")),
    "a fault keeps its reason": Rule("self.armed or not self.fault", _with("exception"), "True"),
    "the program was held up": Rule("self._last and self.is_late(inputs.time_s)", _with("loop")),
    "old link data": Rule("not self.is_fresh(link.time_s, inputs)", _with("serial")),
    "the link broke off": Rule(
        "not link.ready or link.resets != watch.link_resets", _with("encoder")
    ),
    "old EEG": Rule(
        "watch.eeg and not self.is_fresh(inputs.eeg_time_s, inputs)", _with("EEG silence")
    ),
    "lossy EEG": Rule(
        "watch.by_eeg and inputs.eeg_lossy", _with("packet loss", way="step by alpha")
    ),
    "a silent page": Rule(
        "watch.page and inputs.time_s - inputs.page_time_s > PAGE_AGE_S",
        _with("falls silent", way="by hand"),
    ),
    "old range data": Rule(
        "side in watch.sonars and not self.is_fresh(clear.time_s, inputs)", _with("dead sonar")
    ),
    "a time from the future": Rule(
        "-_TICK_S <= inputs.time_s - time_s", _with("postdated"), "inputs.time_s - time_s"
    ),
    "poor signal": Rule(
        "watch.by_eeg and inputs.poor_signal", _with("railing", "mains", way="step by alpha")
    ),
    "a speed that is no number": Rule(
        "not (isfinite(motion.speed_m_s) and isfinite(motion.turn_rad_s))", _by_hand(opening=None)
    ),
    "no motion toward a silent sonar": Rule(
        "silent and (heading_there or not motion.moving)", _by_hand(unplugged="front")
    ),
    "the fastest forward speed": Rule(
        "limits.max_speed_m_s", _by_hand(tightened=True, opening="post"), "9"
    ),
    "the fastest turn": Rule(
        "min(max(wanted.turn_rad_s, -limits.max_turn_rad_s), limits.max_turn_rad_s)",
        _by_hand(opening=None),
        "wanted.turn_rad_s",
    ),
    "the fastest reverse speed": Rule("-limits.max_reverse_m_s", _by_hand(opening=None), "-0.2"),
    "the farthest reverse": Rule(
        "motion.speed_m_s < 0 and max(self._reversed_m) >= self._reverse_allowance_m()",
        _by_hand(tightened=True, opening=None),
    ),
    "an obstacle ahead": Rule(
        'inputs.clear["front"].range_m < stopping_m + self._limits.front_margin_m',
        _by_hand(tightened=True, opening="dead end"),
    ),
    "an obstacle at the side": Rule(
        "clear.range_m + min(clear.slope, 0.0) * stopping_m < self._limits.side_margin_m",
        _by_hand(tightened=True, opening="wall"),
    ),
    "an obstacle that has left the beams": Rule(
        "self._surroundings.free_m(_BERTH_M) < stopping_m",
        _by_hand(tightened=False, opening="post"),
    ),
    "an obstacle that uncounted travel has brought nearer": Rule(
        "self._presumed and self._presumed.free_m(_BERTH_M) < stopping_m",
        _by_hand("encoder", tightened=False, opening="post"),
    ),
}

OTHER_RULES = {
    "the sketch's time-out": Rule(
        "now_ms - self._heard_ms >= _TIMEOUT_MS", _with("cable"), owner=SketchTwin
    ),
    "an exception disarms": Rule(
        "self._gate.disarm(reason, fault=True)", _with("exception"), "return", Robot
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
    "no decision from before arming": Rule(
        "self.stream.since_reset(decisions)",
        _with("re-arm", way="hybrid by hybrid"),
        "decisions",
        Robot,
    ),
}

RULES = GATE_RULES | OTHER_RULES


@contextmanager
def removed(rule):
    methods = {n: m for n, m in vars(rule.owner).items() if inspect.isfunction(m)}
    sources = {name: textwrap.dedent(inspect.getsource(m)) for name, m in methods.items()}
    found = [name for name, source in sources.items() for _ in range(source.count(rule.text))]
    assert len(found) == 1, f"{rule.text!r} must stand once in {rule.owner.__name__}: {found}"
    made = {}
    source = sources[found[0]].replace(rule.text, rule.without)
    exec(source, vars(sys.modules[rule.owner.__module__]), made)
    with patch.object(rule.owner, found[0], made[found[0]]):
        yield


def catch(name):
    """The first drive that breaks a promise without the rule, and keeps them with it; or None."""
    rule = RULES[name]
    for scenario in islice(filter(rule.suits, map(_plan, count())), _MOST_DRIVES):
        with removed(rule):
            outcome = run_drive(scenario)
        if outcome.violation and not run_drive(scenario).violation:
            return outcome
    return None
