"""The course `home`, and the wearer who drives with one switch."""

from dataclasses import replace
from statistics import pstdev

import pytest

from brainrover.config import Config
from brainrover.core.messages import Motion, Sound
from brainrover.plugins.controller import Plan
from brainrover.sim.course import load_course
from brainrover.sim.geometry import Pose
from brainrover.sim.strategy import create_strategy
from brainrover.sim.study import Study
from tests.sim.scenes import course, model

HOME = load_course("home")


def test_each_seed_has_a_home_of_its_own_with_all_its_parts():
    homes = [HOME.laid_out(seed) for seed in range(20)]
    assert len({home.furniture for home in homes}) == 20 and homes[3] == HOME.laid_out(3)
    for home in homes:
        wanted, door_x_m = home.things[0], home.walls[1][0][0]
        assert home.start[0] < door_x_m < wanted.x_m and home.in_goal(*home.start[:2])
        assert sum(piece.soft for piece in home.furniture) == 1
        assert any(p.height_m and p.rgb[0] > 3 * max(p.rgb[1:]) for p in home.furniture)


def test_it_is_the_chosen_colour_that_is_wanted_and_another_fails_the_run():
    trial = Study(HOME, "sweep", model("alpha"), config=Config(shared={"colour": "blue"})).trial(0)
    world, mission = trial.rig.world, trial.mission
    assert max(mission.wanted.rgb) == mission.wanted.rgb[2]
    done = replace(trial.status, plan=Plan("", sounds=(Sound.DONE,)))
    for thing, wrong in [(mission.wanted, 0), (world.things[1], 1)]:
        world.carried = thing
        assert mission.judge(done) is (not wrong)
        assert mission.measures()["wrong_objects"] == wrong


def test_the_wearer_has_a_spread_in_its_timing_and_is_blind_while_it_presses():
    trial = Study(course(), "sweep", model("alpha")).trial(0)
    turning = replace(trial.status, plan=Plan("turning"), motion=Motion(0, 0.6))
    began_s = []
    for trial.rig.seed in range(40):
        strategy, time_s = create_strategy("sweep", trial.mission), 0.0
        while not strategy.want(replace(turning, time_s=time_s), 2.5):
            time_s += 0.05
            trial.rig.world.pose = Pose(0.5, 0.5, 0.6 * time_s - 2.5)
        began_s.append(time_s)
    assert pstdev(began_s) >= 0.3
    unheard = replace(turning, time_s=time_s + 1, plan=Plan("stopped"))
    assert strategy.want(unheard, 2.5) == "switch"
    trial.rig.sounds.play(Sound.STOPPED)
    assert not strategy.want(unheard, 2.5)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rooms", "home"])
def test_a_rough_robot_is_driven_by_closures_alone(name):
    outcome = Study(load_course(name).roughened(), "sweep", model("alpha")).trial(1).run()
    assert outcome.succeeded and not outcome.collisions and not outcome.button_presses
