from math import pi, radians

import numpy as np
import pytest

from brainrover.config import Config
from brainrover.config.motors import MotorsConfig
from brainrover.core.clock import ManualClock
from brainrover.core.errors import InputError
from brainrover.core.messages import Echo
from brainrover.plugins.controller import CONTROLLERS
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.camera import SimCamera
from brainrover.sim.course import Thing, course_names, load_course
from brainrover.sim.missions import MISSIONS
from brainrover.sim.sonars import SimSonars
from brainrover.sim.world import World
from tests.sim.scenes import course


def world(seed=0, motors=None, **changes):
    return World(course(**changes), MotorsConfig(**motors or {}), seed)


def drive(place, duty, seconds):
    return np.sum([place.advance(duty, 0.05) for _ in range(round(seconds / 0.05))], axis=0)


def pings(place, side="front", count=300):
    sonars = SimSonars(place)
    return [sonars.fire(n / 10) or sonars.read()[side] for n in range(count)]


def test_the_wheels_lag_slip_and_count_their_turning():
    place = world(motors={"encoder_ticks_per_m": 1000}, walls=[])
    drive(place, (1, 1), 0.1)
    assert place.speed_m_s < 0.4
    before_m, ticks = place.path_m, drive(place, (1, 1), 4)
    assert place.speed_m_s == pytest.approx(0.65, rel=0.06)
    assert 0.96 < (place.path_m - before_m) / (ticks.mean() / 1000) < 0.995


def test_equal_duty_veers_and_too_little_does_nothing():
    places = [world(seed, walls=[]) for seed in range(6)]
    for place in places:
        drive(place, (0.2, 0.2), 1)
        assert place.path_m == 0
        drive(place, (1, 1), 4)
    assert 0.05 < np.std([place.pose.heading_rad for place in places]) < 0.6


def test_pushing_against_a_wall_is_one_collision():
    place = world(start=(2.5, 1.5, 0))
    drive(place, (1, 1), 2)
    assert len(place.collisions) == 1 and place.pose.x_m <= 2.9
    drive(place, (-1, -1), 0.6)
    drive(place, (1, 1), 2)
    assert len(place.collisions) == 2


def test_a_thing_put_down_in_mid_run_is_heard_and_hit():
    place = world(start=(0.5, 1.5, 0))
    drive(place, (0.5, 0.5), 0.2)
    place.add_thing(Thing(x_m=1.0, y_m=1.5, radius_m=0.1))
    assert np.median([p.range_m or 9 for p in pings(place)]) == pytest.approx(0.28, abs=0.02)
    drive(place, (1, 1), 1)
    assert len(place.collisions) == 1


def test_each_sonar_measures_from_the_rim_with_noise():
    place = world(start=(1.0, 0.5, 0))
    for side, true_m in {"front": 1.9, "left": 2.4, "right": 0.4}.items():
        heard = [p.range_m for p in pings(place, side) if p.echo is Echo.HEARD]
        assert np.median(heard) == pytest.approx(true_m, abs=0.01)
        assert 280 < len(heard) < 300 and np.std(heard) > 0.002


@pytest.mark.parametrize(
    ("heading_deg", "least", "most"), [(80, 0, 0.06), (45, 0.4, 0.65), (25, 0.8, 1)]
)
def test_a_slanted_wall_loses_echoes(heading_deg, least, most):
    place = world(start=(0, -0.5, heading_deg), walls=[[(-20, 0), (20, 0)]])
    assert least <= np.mean([ping.echo is Echo.NONE for ping in pings(place)]) <= most


@pytest.mark.parametrize(("bearing_deg", "heard"), [(12, True), (20, False)])
def test_the_beam_is_a_cone(bearing_deg, heard):
    post = Thing(x_m=1.1, y_m=np.tan(radians(bearing_deg)))
    place = world(start=(0, 0, 0), walls=[], things=[post])
    assert any(ping.range_m for ping in pings(place)) == heard


def test_a_wall_hides_what_is_behind_it():
    place = world(start=(0, 0, 0), walls=[[(1, -1), (1, 1)], [(2, -1), (2, 1)]])
    assert max(ping.range_m or 0 for ping in pings(place)) < 1


def test_the_camera_shows_a_thing_where_a_pinhole_would():
    place = world(start=(0.5, 1.5, 0), things=[Thing(x_m=1.6, y_m=1.7, radius_m=0.05)])
    camera = SimCamera(place, ManualClock())
    blue, _, red = camera.latest().bgr.astype(int).transpose(2, 0, 1)
    rows, columns = np.nonzero(red > blue + 60)
    focal_px = 160 / np.tan(radians(31))
    assert columns.mean() == pytest.approx(160 - 0.2 * focal_px, abs=2)
    assert np.ptp(columns) == pytest.approx(0.1 * focal_px, abs=2)
    assert rows.max() == pytest.approx(120 + 0.1 / 0.95 * focal_px, abs=2)
    place.add_wall((1, 0), (1, 3))
    assert np.ptp(camera.latest().bgr.astype(int), axis=2).max() < 30


@pytest.mark.parametrize("name", course_names())
def test_every_course_is_whole(name):
    track = load_course(name)
    place = World(track, track.configure(Config()).motors)
    assert track.mission in MISSIONS and place.room_at(*place.pose[:2]) > 0
    assert abs(place.pose.heading_rad) <= 2 * pi
    for controller, paradigms in track.drivers.items():
        assert CONTROLLERS[controller].sim_strategy and set(paradigms) <= set(PARADIGMS)


def test_a_users_settings_win_over_a_courses():
    rooms = load_course("rooms")
    assert rooms.configure(Config(motors={"trim": 0.1})).motors.encoder_ticks_per_m == 1000
    own = Config(motors={"encoder_ticks_per_m": 0})
    assert rooms.configure(own).motors.encoder_ticks_per_m == 0


def test_an_unknown_course_is_refused_with_the_choices():
    with pytest.raises(InputError, match="rooms"):
        load_course("../rooms")
