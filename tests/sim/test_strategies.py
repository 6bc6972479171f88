from dataclasses import replace
from itertools import count
from time import sleep

import pytest

from brainrover.controllers.posture.controller import Posture
from brainrover.plugins.controller import Plan
from brainrover.sim.course import load_course
from brainrover.sim.geometry import Pose
from brainrover.sim.strategy import create_strategy
from brainrover.sim.study import Study
from tests.sim.scenes import course, model


def asker(controller, pose, real_time=False):
    trial = Study(course(), controller, model("alpha")).trial(0)
    trial.rig.real_time = real_time
    trial.rig.world.pose, strategy = Pose(*pose), create_strategy(controller, trial.mission)

    def ask(state, time_s=0.0, delay_s=0.0):
        status = replace(trial.status, time_s=time_s, plan=Plan(state, waiting=True))
        return strategy.want(status, delay_s)

    return ask


@pytest.mark.parametrize(("heading_rad", "want"), [(1.57, "forward"), (0, "left"), (3.14, "right")])
def test_the_step_strategy_turns_toward_the_route(heading_rad, want):
    assert asker("step", (1.5, 0.5, heading_rad))("waiting") == want


def test_the_step_strategy_does_not_insist_on_a_way_that_was_refused():
    assert asker("step", (1.5, 0.5, 1.57))("waiting: the way was blocked") in ("left", "right")


def test_the_posture_strategy_begins_a_slow_command_early():
    assert asker("posture", (1.5, 0.5, 0.8))(Posture.LEFT) is None
    assert asker("posture", (1.5, 0.5, 0.8))(Posture.LEFT, delay_s=3) == "right"


def test_the_posture_strategy_tries_the_other_hand_when_one_will_not_start_the_robot():
    ask = asker("posture", (1.5, 0.5, -0.5))
    assert [ask(Posture.STOPPED, t, 3) for t in (0, 15, 20)] == ["left", "left", "right"]


def test_in_real_time_the_posture_strategy_plans_without_holding_up_the_tick():
    ask, seconds = asker("posture", (1.5, 0.5, 1.57), real_time=True), count()
    assert ask(Posture.STOPPED) is None
    while (want := ask(Posture.STOPPED, next(seconds))) is None:
        sleep(0.01)
    assert want == "right"


def test_the_manual_baseline_of_postures_wastes_few_commands():
    """A clumsy baseline would flatter every ratio to it."""
    study = Study(load_course("rooms"), "posture", model("alpha"))
    outcome = study.trial(0, manual=True).run()
    assert outcome.succeeded and outcome.commands <= 25 and outcome.time_s < 80
