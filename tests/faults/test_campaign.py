"""A quick slice of `make faults`."""

from collections import Counter
from dataclasses import replace
from itertools import count

import pytest

from tests.faults import limits, report
from tests.faults.drive import Outcome, run_drive
from tests.faults.removals import GATE_RULES, catch
from tests.faults.scenario import WAYS, aim, plan
from tests.faults.strikes import STRIKES


def test_every_fault_and_every_way_of_driving_keeps_the_promises():
    scenarios = [plan(seed) for seed in range(len(WAYS))]
    for seed in count(len(WAYS)):
        untried = set(STRIKES).difference(*(scenario.strikes for scenario in scenarios))
        if not untried:
            break
        if untried.intersection(plan(seed).strikes):
            scenarios.append(plan(seed))
    outcomes = [run_drive(scenario) for scenario in scenarios]
    assert report.violations(outcomes) == []
    counts = report.total(outcomes)
    assert all(counts[f"fault: {name}"] for name in STRIKES)
    assert counts["faults while moving"] > counts["faults while standing"]


def test_drives_aimed_at_obstacles_keep_the_promises():
    outcomes = [run_drive(aim(seed)) for seed in range(10)]
    assert report.violations(outcomes) == []
    assert report.total(outcomes)["holds"] >= len(outcomes)


@pytest.mark.parametrize(
    ("seed", "opening", "tick_s", "strikes"),
    [
        pytest.param(255000, "post", 0.05, ("dead encoder",), id="in reverse"),
        pytest.param(276329, "post", 0.04, ("serial noise", "dead encoder"), id="in a gap"),
    ],
)
def test_an_encoder_that_dies_at_the_worst_moment_breaks_no_promise(seed, opening, tick_s, strikes):
    traits = {"encoders": True, "headset": False, "unplugged": None}
    traits |= {"mode": "manual", "controller": "step", "paradigm": "alpha", "idle": False}
    scenario = replace(plan(seed), opening=opening, tick_s=tick_s, strikes=strikes, **traits)
    assert run_drive(scenario).violation == ""


@pytest.mark.parametrize(
    ("seed", "strike", "traits"),
    [
        (35, "EEG packet loss", {"unplugged": "left", "opening": "wall", "headset": True}),
        (791, "tipped on its back", {"opening": "post"}),
        (
            509,
            "soft obstacle",
            {"mode": "eeg", "controller": "sweep", "encoders": False, "headset": True},
        ),
    ],
    ids=["along a wall on its deaf side", "stuck in a curve", "stuck before a bare wall"],
)
def test_drives_at_the_edge_of_its_senses_break_no_promise(seed, strike, traits):
    usual = {"mode": "manual", "controller": "step", "paradigm": "alpha", "tick_s": 0.05}
    usual |= {"encoders": True, "headset": False, "unplugged": None, "opening": None}
    scenario = replace(plan(seed), strikes=(strike,), idle=False, tightened=False, **usual | traits)
    assert run_drive(scenario).violation == ""


def test_a_seed_always_gives_the_same_drive():
    first, second = [], []
    assert run_drive(plan(0), first.append) == run_drive(plan(0), second.append)
    assert first == second


def test_no_settings_file_loosens_a_limit():
    assert limits.is_accepted("max_speed_m_s = 0.2")
    assert not [line for line in limits.attempts() if limits.is_accepted(line)]


def test_a_decoder_that_babbles_breaks_the_fifth_promise():
    counts = Counter({"idle seconds, alpha": 600, "idle commands, alpha": 10})
    assert report.violations([Outcome(0, "", counts)])


@pytest.mark.parametrize("name", GATE_RULES)
def test_some_drive_fails_without_each_rule_of_the_gate(name):
    assert catch(name)
