from math import degrees

import pytest

from brainrover.config import Config
from brainrover.sim.build import rough_build
from brainrover.sim.course import load_course
from brainrover.sim.sonars import SimSonars
from brainrover.sim.world import World
from tests.sim.scenes import course


def test_errors_fill_their_stated_ranges():
    builds = [rough_build(seed) for seed in range(300)]
    speeds = [sum(build.strengths) / 2 for build in builds]
    errors = {
        "speed": [speed - 1 for speed in speeds],
        "apart": [
            (b.strengths[0] - b.strengths[1]) / s for b, s in zip(builds, speeds, strict=True)
        ],
        "base": [build.base_scale - 1 for build in builds],
        "askew": [degrees(build.askew_rad["left"]) / 50 for build in builds],
    }
    for name, values in errors.items():
        assert -0.1 <= min(values) < -0.09, name
        assert 0.09 < max(values) <= 0.1, name
    assert rough_build(7) == builds[7]


@pytest.mark.parametrize("name", ["rooms", "maze"])
def test_it_has_no_encoders_whatever_the_settings_say(name):
    own = Config.model_validate({"motors": {"encoder_ticks_per_m": 500, "wheel_base_m": 0.2}})
    motors = load_course(name).roughened().laid_out(3).configure(own).motors
    assert (motors.encoder_ticks_per_m, motors.wheel_base_m) == (0, 0.2)


def test_the_body_moves_as_it_was_built_and_not_as_it_is_set():
    motors = Config().motors
    for seed in range(5):
        world = World(course(walls=()).roughened(), motors, seed)
        for _ in range(50):
            world.advance((1, 1), 0.04)
        left, right = (0.98 * motors.top_speed_m_s * share for share in world.build.strengths)
        turned_rad = world.pose.heading_rad
        for _ in range(250):
            world.advance((1, 1), 0.04)
        base_m = motors.wheel_base_m * world.build.base_scale
        assert world.speed_m_s == pytest.approx((left + right) / 2, rel=0.03)
        assert (world.pose.heading_rad - turned_rad) / 10 == pytest.approx(
            (right - left) / base_m, abs=0.02
        )


def test_a_sonar_that_is_askew_hears_what_a_straight_one_misses():
    seed = next(s for s in range(99) if degrees(rough_build(s).askew_rad["front"]) > 4.5)
    post = {"x_m": 1.1, "y_m": 0.36}  # 18 degrees off the sonar's axis, at its edge
    scene = course(walls=(), start=(0, 0, 0), things=[post])

    def hears(track):
        sonars = SimSonars(World(track, Config().motors, seed), seed)
        for tick in range(10):
            sonars.fire(tick / 10)
        return sonars.read()["front"].range_m is not None

    assert hears(scene.roughened())
    assert not hears(scene)
