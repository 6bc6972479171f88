from dataclasses import replace

import pytest

from brainrover.config import Config
from brainrover.controllers.shared.asking import question_for
from brainrover.core.messages import Odometry, Sound
from brainrover.plugins.controller import Plan, Senses

ALL = ("left", "forward", "right")


def ask(paradigm, choices, said, config=None, listening=(), **senses):
    """`said` is commands by their time. Gives the answer, and the sounds by their time."""
    config = config or Config()
    plan = Plan("asking", waiting=True, choices=choices)
    question, sounds = question_for(paradigm, config)(plan, True, 0.0, config), {}
    quiet = Senses(0.0, {}, {}, Odometry(), **senses)
    for tenth in range(400):
        time_s = tenth / 10
        now = replace(quiet, time_s=time_s, listening=int(time_s) in listening)
        plan = question.step([said[time_s]] if time_s in said else [], now)
        if plan.sounds:
            (sounds[time_s],) = plan.sounds
        if question.answer:
            break
    return question.answer, sounds


@pytest.mark.parametrize("paradigm", ["alpha", "imagery", "p300", "hybrid"])
def test_doing_nothing_chooses_nothing_and_the_api_needs_one_word(paradigm):
    assert ask(paradigm, ALL, {})[0] is None
    assert ask(paradigm, ALL, {5: "right"}, by_eeg=False) == ("right", {})


@pytest.mark.parametrize("latency_s", [1.4, 3, 5.2])
def test_a_closure_picks_the_way_that_was_offered_when_it_began(latency_s):
    offers = ask("alpha", ALL, {})[1]
    assert list(offers.items())[:4] == [
        (1, Sound.OFFER_LEFT),
        (5, Sound.OFFER_FORWARD),
        (9, Sound.OFFER_RIGHT),
        (13, Sound.OFFER_LEFT),
    ]
    for time_s, way in zip(offers, ALL * 2, strict=False):
        assert ask("alpha", ALL, {round(time_s + latency_s, 1): "switch"})[0] == way


def test_a_stop_in_the_same_tick_takes_an_answer_back():
    question = question_for("p300", Config())(Plan("asking", choices=ALL), False, 0.0, Config())
    question.step(["left", "stop"], Senses(0.0, {}, {}, Odometry()))
    assert question.answer is None


def test_a_closure_from_before_the_first_offer_picks_nothing():
    assert ask("alpha", ALL, {2: "switch"})[0] is None


def test_offers_are_silent_in_a_code_frame_when_paused_and_with_no_switch():
    answer, sounds = ask("alpha", ALL, {12: "right"}, listening=range(2, 13))
    assert answer == "right" and list(sounds) == [1]
    assert ask("alpha", (), {9: "forward"}) == ("forward", {})
    assert ask("alpha", ALL, {}, Config(driving={"switch": False}))[1] == {}


@pytest.mark.parametrize(
    ("choices", "hands", "way"),
    [
        (("left", "right"), "L", None),
        (("left", "right"), "LL", "left"),
        (("left", "right"), "LRR", "right"),
        (("left", "forward"), "RR", "forward"),
        (("forward", "right"), "LL", "forward"),
        (("forward", "right"), "LRLR", None),
        (ALL, "LR", "forward"),
        (ALL, "RR", "right"),
        (ALL, "FF", "forward"),
        ((), "LL", "forward"),
    ],
)
def test_imagery_points_and_then_confirms(choices, hands, way):
    names = {"L": "left", "R": "right", "F": "feet"}
    assert ask("imagery", choices, {8 * n: names[hand] for n, hand in enumerate(hands)})[0] == way


def test_two_stray_imagery_commands_far_apart_choose_nothing():
    assert ask("imagery", ALL, {1: "left", 25: "left"})[0] is None


@pytest.mark.parametrize(
    ("choices", "before", "after"),
    [((), (), None), (("left", "right"), None, ("left", "right")), (ALL, None, None)],
)
def test_imagery_is_wary_of_setting_off_and_eager_to_confirm_one_of_two(choices, before, after):
    question = question_for("imagery", Config())(Plan("", choices=choices), True, 0.0, Config())
    said = {0: [], 1: ["left"], 10: [], 22: []}
    plans = [question.step(words, Senses(t, {}, {}, Odometry())) for t, words in said.items()]
    assert [plan.expects for plan in plans] == [before, after, after, before]


def test_the_hybrid_needs_a_run_of_turns():
    run = {tenth / 10: "left" for tenth in range(0, 20, 2)}
    assert ask("hybrid", ALL, run)[0] == "left"
    assert ask("hybrid", ALL, dict.fromkeys(range(30), "left"))[0] is None
    assert ask("hybrid", ("forward", "right"), run | {9: "faster"}) == (
        "forward",
        {1: Sound.REJECTED},
    )
