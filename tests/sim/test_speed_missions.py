from itertools import pairwise
from math import dist
from types import SimpleNamespace

import pytest

from brainrover.config import Config
from brainrover.sim.course import load_course
from brainrover.sim.geometry import Pose
from brainrover.sim.missions import create_mission
from brainrover.sim.study import Study, summarize
from brainrover_host.api.simulating import default_model
from tests.decoding.hybrid.wearers import CLEAR, model


def carry(name, speed_m_s):
    """Slide the robot along the route, at the speed that a function of the mission gives."""
    course = load_course(name)
    world = SimpleNamespace(course=course, path_m=0.0)
    mission = create_mission(SimpleNamespace(world=world, config=course.configure(Config())))
    world.pose, time_s = course.start_pose, 0.0
    for (x0, y0), (x1, y1) in pairwise([course.start[:2], *course.route]):
        for step in range(1, 201):
            world.pose = Pose(x0 + (x1 - x0) * step / 200, y0 + (y1 - y0) * step / 200, 0)
            world.speed_m_s, step_m = speed_m_s(mission), dist((x0, y0), (x1, y1)) / 200
            world.path_m += step_m
            time_s += step_m / world.speed_m_s
            if mission.judge(SimpleNamespace(time_s=time_s)):
                return True, time_s, mission.measures()
    return False, time_s, mission.measures()


def test_waypoints_is_the_papers_course_to_scale():
    course = load_course("waypoints")
    hybrid = course.configure(Config()).hybrid
    pixel_m = hybrid.low_speed_m_s / 20
    length_m = sum(dist(*leg) for leg in pairwise([course.start[:2], *course.route]))
    assert length_m / pixel_m == pytest.approx(2270, abs=1)
    assert [m / pixel_m for m in max(course.walls[0])] == pytest.approx([1166, 721])
    assert hybrid.high_speed_m_s / pixel_m == pytest.approx(40)
    assert (len(course.route), hybrid.turn_deg, course.time_limit_s) == (6, 6, 120)


def test_targets_count_at_low_speed_only():
    finished, time_s, measures = carry("waypoints", lambda _: 0.1)
    assert finished and measures["low_speed_s"] == pytest.approx(time_s, abs=0.2)
    assert measures["path_ratio"] == pytest.approx(0.98, abs=0.01)
    finished, _, measures = carry("waypoints", lambda _: 0.2)
    assert not finished and measures["passed_too_fast"] >= 1
    assert measures["low_speed_s"] == 0 and "path_ratio" not in measures


def test_time_at_the_wrong_speed_is_counted_in_both_kinds_of_zone():
    slow_m, fast_m = 9 * 4.9, 2 * (3.4 + 5.9 + 2.8 + 5.7 + 6.0)
    for speed_m_s, wrong_s in [
        (lambda _: 0.1, fast_m / 0.1),
        (lambda _: 0.3, slow_m / 0.3),
        (lambda mission: 0.3 if mission.free_run_m() > 0 else 0.1, 0),
    ]:
        finished, _, measures = carry("corridor", speed_m_s)
        assert finished and measures["wrong_speed_s"] == pytest.approx(wrong_s, rel=0.03, abs=1)


def test_a_clear_wearer_drives_the_waypoints_through_the_real_loop():
    traits = {"erd": CLEAR.erd, "p300_uv": CLEAR.p300_uv}
    course = load_course("waypoints").model_copy(update={"wearer": traits})
    run = Study(course, "hybrid", model()).run(0)
    for outcome in (run.by_eeg, run.manual):
        assert outcome.succeeded and not outcome.collisions
        assert outcome.measures["path_ratio"] < 1.25
        assert outcome.measures["low_speed_s"] < outcome.time_s - 10


@pytest.mark.slow
@pytest.mark.parametrize(("name", "runs", "least"), [("waypoints", 20, 19), ("corridor", 1, 1)])
def test_the_wearer_with_the_papers_accuracy(name, runs, least):
    course = load_course(name)
    bundle = default_model("hybrid", course.traits)
    assert bundle.verdict.score == pytest.approx(0.75, abs=0.03)
    study = Study(course, "hybrid", bundle)
    figures = summarize([study.run(seed) for seed in range(runs)])
    assert figures["succeeded"] >= least and figures["collisions"] == 0
    assert figures["path_ratio"] < 1.25
