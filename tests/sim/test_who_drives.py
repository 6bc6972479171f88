"""The driving figures can fail: wearers who are not driving do badly by them."""

import pytest

import brainrover_host as br
from brainrover.controllers.posture.sim_plain import PlainStrategy
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import load_course
from brainrover.sim.study import Study
from brainrover.sim.trial import Trial
from tests.sim.scenes import course, model

MAZE = load_course("maze")
RESTING = dict.fromkeys(("left", "right", "closed"), "rest")
SWAPPED = {"left": "right", "right": "left"}


class Muddled(SyntheticBrain):
    def __init__(self, channels, seed, instead):
        super().__init__(channels, 200.0, seed)
        self.instead = instead

    def intend(self, state):
        super().intend(self.instead.get(state, state))


def errand(paradigm, instead, seed, within_s=70):
    maze = MAZE.model_copy(update={"time_limit_s": within_s})
    config, bundle = Study(maze, "shared", model(paradigm)).config, model(paradigm)
    return Trial(maze, config, bundle, Muddled(bundle.channels, seed, instead), seed)


def first_choice_right(paradigm, instead, seeds):
    outcomes = [errand(paradigm, instead, seed).run() for seed in seeds]
    return sum(o.measures["first_choice_right"] for o in outcomes) / len(outcomes), outcomes


def test_swapped_hands_take_the_wrong_way_first():
    assert first_choice_right("imagery", {}, range(2))[0] >= 0.75
    share, outcomes = first_choice_right("imagery", SWAPPED, range(2))
    assert share <= 0.25 and all(outcome.path_m > 1 for outcome in outcomes)


@pytest.mark.parametrize("paradigm", ["alpha", "imagery"])
def test_a_resting_wearer_chooses_nothing(paradigm):
    share, (outcome,) = first_choice_right(paradigm, RESTING, [0])
    assert (share, outcome.succeeded, outcome.path_m) == (0, False, 0)


@pytest.mark.parametrize("wrong", [0, 1])
def test_a_wrong_first_choice_counts_although_the_errand_succeeds(wrong):
    trial = Study(MAZE, "shared", model("alpha")).trial(0, manual=True)
    trial.tick()
    want, asked = trial.wearer._strategy.want, []

    def stray(status, delay_s):
        way, choices = want(status, delay_s), status.plan.choices
        if len(choices) > 1 and len(asked) < wrong:
            asked.append(way)
            return next(other for other in choices if other != way)
        return way

    trial.wearer._strategy.want = stray
    outcome = trial.run()
    assert outcome.succeeded and (outcome.measures["first_choice_right"] == 1) == (not wrong)


def test_the_plain_wearer_gets_round_a_corner_with_no_plan():
    room = course(plain_wearer=True)
    trial = Study(room, "posture", model("imagery")).trial(0)
    outcome = trial.run()
    assert isinstance(trial.wearer._strategy, PlainStrategy)
    assert outcome.succeeded and outcome.commands >= 3 and not outcome.collisions


def test_plain_is_refused_where_the_wearer_plans_nothing():
    with pytest.raises(br.InputError, match="Leave --plain out"):
        br.simulate("maze", plain=True)
