from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.decoding.pipeline import decode_recording
from brainrover.paradigms.hybrid.rules import Rules, Thresholds
from brainrover.sim.brain import synthesize
from brainrover.sim.course import load_course
from tests.decoding.hybrid.wearers import MONTAGE, calibration, doing, model, train
from tests.decoding.p300.wearers import decode

UV, MARKERS = doing("0")
LIMITS = Thresholds(0.8, -0.6, 0.6)
REST = {"left": 0.05, "right": 0.05, "feet": 0.02, "rest": 0.88}


def mostly(name, share=0.9):
    return {other: share if other == name else (1 - share) / 3 for other in REST}


@pytest.mark.parametrize(
    ("method", "rate_hz"), [("tangent", 200), ("tangent", 250), ("paper", 200)]
)
@pytest.mark.parametrize(
    ("task", "command", "least"),
    [("left", "left", 15), ("right", "right", 15), ("feet", "slower", 2), ("0", "faster", 2)],
)
def test_each_task_gives_its_command(method, rate_hz, task, command, least):
    decisions = decode(model(method), *doing(task, rate_hz=rate_hz), rate_hz)
    assert np.diff([d.t for d in decisions]) == pytest.approx(0.2, abs=0.005)
    given = Counter(d.command for d in decisions if d.command and d.t > 6)
    assert given[command] >= max(least, 0.6 * given.total())


def test_the_bottom_button_stops_it_within_four_seconds():
    stops_t = [d.t for d in decode(model(), *doing("4")) if d.command == "stop"]
    assert 5 < stops_t[0] < 9


def test_an_idle_wearer_never_starts_it_and_seldom_turns_it():
    decisions = decode(model(), *doing("rest", 120))
    given = Counter(d.command for d in decisions)
    assert given["faster"] == 0 and given[None] > 0.98 * len(decisions)


@pytest.mark.slow
def test_an_idle_wearer_of_the_papers_accuracy_leaves_a_stopped_robot_alone():
    traits = load_course("waypoints").traits
    bundle = train([calibration(traits=traits)]).bundle
    shown = [Marker(n * 0.12, f"flash/{n % 8}") for n in range(2500)]
    decisions = list(decode_recording(bundle, synthesize(MONTAGE, 200, 300, shown, 3, traits)))
    assert sum(d.p is not None for d in decisions) > 1400
    assert not [d for d in decisions if d.command]


def test_a_clenched_jaw_stops_it_at_once_though_the_signal_is_poor():
    uv, markers = doing("left")
    uv[:, 2000:2200] += np.random.default_rng(0).normal(0, 300, (4, 200))
    decisions = list(decode_recording(model(), Recording("x", uv, MONTAGE, 200, tuple(markers))))
    (stop,) = (d for d in decisions if d.command == "stop")
    assert 10 < stop.t < 10.5
    assert not any(d.command for d in decisions if stop.t < d.t < 11.5)


def test_lost_samples_give_no_command():
    uv, markers = doing("left")
    uv[:, 2000:2100] = np.nan
    spoilt = [d for d in decode(model(), uv, markers) if 10 < d.t < 11.4]
    assert spoilt and all(d.p is None and d.command is None for d in spoilt)


def test_a_reset_drops_the_flashes_before_it():
    first_t = next(d.t for d in decode(model(), UV, MARKERS) if d.command == "faster")
    decisions = decode(model(), UV, [*MARKERS, Marker(first_t - 0.3, "reset")])
    assert next(d.t for d in decisions if d.command == "faster") > first_t + 1


@settings(max_examples=10)
@given(st.lists(st.integers(0, UV.shape[1]), max_size=30), st.integers(0, UV.shape[1]))
def test_chunking_changes_nothing_and_nothing_looks_ahead(cuts, end):
    markers = [*MARKERS, Marker(7.3, "reset")]
    whole = decode(model(), UV, markers)
    assert decode(model(), UV, markers, cuts=cuts) == whole
    assert decode(model(), UV[:, :end], markers) == [d for d in whole if d.t < end / 200]


def commands_for(rules, ps):
    return [rules.window(n / 5, p).command for n, p in enumerate(ps)]


def test_one_stray_window_gives_no_turn():
    assert not any(commands_for(Rules(LIMITS, rolling=True), [REST, mostly("left"), REST]))


def test_modest_windows_add_up_to_a_turn_that_ends_when_the_wearer_rests():
    commands = commands_for(Rules(LIMITS, rolling=True), [mostly("left", 0.7)] * 8 + [REST])
    assert commands[0] is None and commands[-4:] == ["left"] * 3 + [None]


@pytest.mark.parametrize(
    ("p", "item", "command"),
    [
        (REST, "0", "faster"),
        (REST, "2", None),
        (mostly("feet"), "2", "slower"),
        (mostly("feet"), "0", None),  # the two scores cancel
        (mostly("left", 0.99), "2", "left"),
        (mostly("left", 0.7), "0", "faster"),  # the flashes show that no hand is being imagined
        (mostly("left"), "4", "stop"),
    ],
)
def test_which_command_wins(p, item, command):
    rules = Rules(LIMITS, rolling=True)
    for n in range(10):
        rules.window(n / 5 - 10, p)
    for n in range(3):
        rules.flash(n, item, 4.0)
    assert rules.window(2, p).command == command


@pytest.mark.parametrize(("imagined", "command"), [("left", "left"), ("feet", "slower")])
def test_a_robot_at_rest_heeds_only_imagery_that_is_kept_up(imagined, command):
    rules = Rules(LIMITS, rolling=True)
    rules.park()
    ps = [mostly(imagined)] * 12 + [REST] * 10 + [mostly(imagined)] * 14
    assert commands_for(rules, ps) == [None] * 35 + [command]


def test_setting_off_takes_more_evidence_than_speeding_up():
    rules = Rules(LIMITS)
    for n in range(10):
        rules.window(n / 5 - 10, REST)

    def flashes_to_faster(start_t):
        for count in range(1, 20):
            rules.flash(start_t + count, "0", 1.0)
            if rules.window(start_t + count, REST).command == "faster":
                return count

    cold = flashes_to_faster(0)
    assert flashes_to_faster(20) < cold == flashes_to_faster(100)
    rules.reset()
    assert flashes_to_faster(110) >= cold


def test_flashes_give_one_command_and_go_stale():
    rules = Rules(LIMITS)
    for n in range(10):
        rules.window(n / 5 - 10, REST)
    for n in range(4):
        rules.flash(n, "0", 4.0)
    assert [rules.window(t, REST).command for t in (3, 4, 5)] == ["faster", None, None]
    rules.flash(5, "4", 5.0)
    rules.flash(15, "4", 5.0)
    assert rules.window(15, REST).command is None
